/* The structs in which Simulink and ControlDesk log signals with their names. */
#ifndef SKORO_MAT_SIGNAL_LOGS_H
#define SKORO_MAT_SIGNAL_LOGS_H

#include "time_vectors.h"

/* False if the struct is neither. `path` is its name, for signals that have none; and the
 * clocks, which may be null, are those around it. */
bool signal_logs_add(MatCatalogue *catalogue, const MatVariable *log, const char *path,
                     TimeVectors *time_vectors);

#endif

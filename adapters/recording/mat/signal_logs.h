/* Lists the channels in the two kinds of struct that store signals with their names: Simulink's
 * "Structure With Time" and ControlDesk's export. workspace.c tries this on each struct it
 * meets. */
#ifndef SKORO_MAT_SIGNAL_LOGS_H
#define SKORO_MAT_SIGNAL_LOGS_H

#include "time_vectors.h"

/* Returns false if the struct is of neither kind. `path` is the struct's name, which is used for
 * signals that have none. `time_vectors` are those of the enclosing structs, and may be null. */
bool signal_logs_add(MatCatalogue *catalogue, const MatVariable *log, const char *path,
                     TimeVectors *time_vectors);

#endif

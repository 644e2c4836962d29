/* The structs in which Simulink and ControlDesk log signals with their names. */
#ifndef SKORO_MAT_LOGS_H
#define SKORO_MAT_LOGS_H

#include "catalogue.h"

/* False if the struct is neither. `path` is its name, for signals that have none. */
bool logs_add(Catalogue *catalogue, const Variable *log, const char *path);

#endif

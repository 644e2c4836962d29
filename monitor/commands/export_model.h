/* `skoro export` for an FMU: runs it alone, or on the inputs in a recording. */
#ifndef SKORO_EXPORT_MODEL_H
#define SKORO_EXPORT_MODEL_H

#include "command.h"

bool export_model(const Arguments *arguments, Problem *problem);

#endif

/* `skoro export` for an FMU. It runs the model, alone or on the inputs in a recording, and writes
 * the outputs to standard output as CSV. */
#ifndef SKORO_EXPORT_MODEL_H
#define SKORO_EXPORT_MODEL_H

#include "command.h"

bool export_model(const Arguments *arguments, Problem *problem);

#endif

/* Lists the channels of a MAT file that is a saved workspace: vectors and matrices, perhaps nested
 * in structs and cell arrays, with any signal logs among them. This is the layout of every file
 * that is not a Modelica result. docs/formats.md says how the signals are named. */
#ifndef SKORO_MAT_WORKSPACE_H
#define SKORO_MAT_WORKSPACE_H

#include "catalogue.h"

void workspace_add(MatCatalogue *catalogue, const MatVariable *file);

#endif

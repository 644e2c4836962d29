/* A saved workspace: vectors and matrices, perhaps in structs, and any logs among them. */
#ifndef SKORO_MAT_WORKSPACE_H
#define SKORO_MAT_WORKSPACE_H

#include "catalogue.h"

void workspace_add(MatCatalogue *catalogue, const MatVariable *file);

#endif

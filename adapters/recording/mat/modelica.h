/* The results of Dymola and OpenModelica: a table of names, each of which points at a column. */
#ifndef SKORO_MAT_MODELICA_H
#define SKORO_MAT_MODELICA_H

#include "catalogue.h"

/* False if the file has another layout. */
bool modelica_add(MatCatalogue *catalogue, const MatVariable *file);

#endif

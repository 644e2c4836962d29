/* Lists the channels of a MAT file that Dymola or OpenModelica wrote. Such a file has a table of
 * names, each of which points to a column in a matrix of trajectories or of parameters. Aliases
 * share a column, and may negate it. */
#ifndef SKORO_MAT_MODELICA_H
#define SKORO_MAT_MODELICA_H

#include "catalogue.h"

/* Returns false if the file has another layout. A failure is left in the catalogue. */
bool modelica_add(MatCatalogue *catalogue, const MatVariable *file);

#endif

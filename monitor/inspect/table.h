/* Columns of text that line up on a terminal. */
#ifndef SKORO_INSPECT_TABLE_H
#define SKORO_INSPECT_TABLE_H

#include "adapters/base/json.h"

/* Of the texts under a key in a list of objects, and of its heading. */
int table_column_width(const json_t *list, const char *key, const char *heading);

/* With the gap to the next column. */
void table_add_cell(Buffer *text, const char *cell, int width);

#endif

/* Aligns columns of text for a terminal. Widths count UTF-8 characters, not bytes. */
#ifndef SKORO_INSPECT_TABLE_H
#define SKORO_INSPECT_TABLE_H

#include "adapters/base/json.h"

/* Returns the width that fits the heading, and the text under `key` in each object of the list. */
int table_column_width(const json_t *list, const char *key, const char *heading);

/* Appends the cell, which may be null, padded to `width` and followed by two spaces. */
void table_add_cell(Buffer *text, const char *cell, int width);

#endif

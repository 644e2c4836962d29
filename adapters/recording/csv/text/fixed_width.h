/* In a table of fixed width, a number that fills its field touches the one before it. Its sign or
 * the other's exponent may show where it starts. Otherwise the rows that have spaces between all
 * their cells do. */
#ifndef SKORO_CSV_FIXED_WIDTH_H
#define SKORO_CSV_FIXED_WIDTH_H

#include "adapters/base/text.h"

/* Where in a line each field ends. `count` is 0 if the table is not of fixed width. */
typedef struct {
    size_t *ends;
    size_t count;
} FieldEnds;

/* Returns the size of the word's first number if another touches it, and else the word's size. */
size_t fixed_width_first_number(Text word);

/* Cuts a line into at most `fields.count` cells, and returns their number. Returns 0 unless each
 * field is blank, or holds one word that ends where the field does. `cells` may be null. */
size_t fixed_width_cut(FieldEnds fields, Text line, Text *cells);

#endif

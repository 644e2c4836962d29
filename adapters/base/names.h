/* An ordered set of strings, such as the signals of a stream. Each name has an index, in the order
 * in which the names were added, and is looked up in O(1). The set owns copies of its strings. */
#ifndef SKORO_NAMES_H
#define SKORO_NAMES_H

#include <stdint.h>

#include "buffer.h"
#include "text.h"

#define NO_NAME SIZE_MAX

/* A zeroed Names is valid and empty. */
typedef struct {
    char **items;
    size_t count;
    struct json_t *lookup; /* a hash table from each name to its index */
} Names;

/* Returns the name's index, or NO_NAME. */
size_t names_find(const Names *names, Text name);

/* Adds the name unless it is already there, and returns its index. */
size_t names_add(Names *names, Text name);

/* The last name moves to the index of the removed name. */
void names_remove(Names *names, size_t index);

void names_free(Names *names);

typedef struct {
    char text[400];
} NameListing;

/* Lists the first few names for a message, as in "a, b and 7 more", or "none". */
NameListing names_listing(const Names *names);

#endif

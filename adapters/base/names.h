#ifndef SKORO_NAMES_H
#define SKORO_NAMES_H

#include <stdint.h>

#include "buffer.h"
#include "text.h"

#define NO_NAME SIZE_MAX

/* Distinct strings in the order in which they came, found in O(1). Zero is a valid empty one. */
typedef struct {
    char **items;
    size_t count;
    struct json_t *index;
} Names;

size_t names_find(const Names *names, Text name);

/* The name's place, whether it is new or not. */
size_t names_add(Names *names, Text name);

/* The last name takes the place of the one removed. */
void names_remove(Names *names, size_t place);

void names_free(Names *names);

/* The first few, with commas between, for a message. */
typedef struct {
    char text[400];
} Listing;

Listing names_listing(const Names *names);

#endif

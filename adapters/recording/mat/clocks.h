/* Finds the vectors of time among a struct's fields, and the one that goes with an array. */
#ifndef SKORO_MAT_CLOCKS_H
#define SKORO_MAT_CLOCKS_H

#include "catalogue.h"

typedef struct {
    const Variable *vector;
    char *name;
    bool is_used;
} Candidate;

typedef struct Clocks {
    struct Clocks *outer; /* those of the struct around it, or null */
    Candidate *items;
    size_t count;
} Clocks;

/* `prefix` goes before the names of its fields. */
Clocks clocks_find(Catalogue *catalogue, const Variable *scope, const char *prefix, Clocks *outer);

/* Lists those that went with no array as left out, and frees them all. */
void clocks_finish(Clocks *clocks, Catalogue *catalogue);

bool clocks_include(const Clocks *clocks, const Variable *vector);

/* Its count is 0 if none fits. */
Clock clocks_choose(Clocks *clocks, Catalogue *catalogue, const Variable *array);

/* Whether it never falls, and ends higher than it began. */
bool slice_advances(Catalogue *catalogue, Slice slice);

#endif

/* Finds the time vectors among the fields of a struct in a MAT file, and chooses the one that
 * belongs to each array. A time vector is recognised by the options, by its name, or as the only
 * vector that rises. Testing whether a vector rises loads it. */
#ifndef SKORO_MAT_TIME_VECTORS_H
#define SKORO_MAT_TIME_VECTORS_H

#include "catalogue.h"

typedef struct {
    const MatVariable *vector;
    char *name; /* with the prefix of its struct */
    bool is_used;
} TimeVector;

/* The time vectors of one struct. */
typedef struct TimeVectors {
    struct TimeVectors *outer; /* of the enclosing struct, or null */
    TimeVector *items;
    size_t count;
} TimeVectors;

/* `prefix` is put before the names of the struct's fields. */
TimeVectors time_vectors_find(MatCatalogue *catalogue, const MatVariable *scope, const char *prefix,
                              TimeVectors *outer);

/* Lists each time vector that no array used as a channel that is left out, and frees the list. */
void time_vectors_finish(TimeVectors *time_vectors, MatCatalogue *catalogue);

bool time_vectors_include(const TimeVectors *time_vectors, const MatVariable *vector);

/* Searches from the innermost struct outwards. The result has no samples if no vector has the
 * array's length. */
MatTimeBase time_vectors_choose(TimeVectors *time_vectors, MatCatalogue *catalogue,
                                const MatVariable *array);

/* Whether the slice never falls, and ends higher than it begins. */
bool slice_advances(MatCatalogue *catalogue, MatSlice slice);

#endif

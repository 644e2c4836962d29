/* Finds the vectors of time among a struct's fields, and the one that goes with an array. */
#ifndef SKORO_MAT_TIME_VECTORS_H
#define SKORO_MAT_TIME_VECTORS_H

#include "catalogue.h"

typedef struct {
    const MatVariable *vector;
    char *name;
    bool is_used;
} TimeVector;

typedef struct TimeVectors {
    struct TimeVectors *outer; /* those of the struct around it, or null */
    TimeVector *items;
    size_t count;
} TimeVectors;

/* `prefix` goes before the names of its fields. */
TimeVectors time_vectors_find(MatCatalogue *catalogue, const MatVariable *scope, const char *prefix,
                              TimeVectors *outer);

/* Lists those that went with no array as left out, and frees them all. */
void time_vectors_finish(TimeVectors *time_vectors, MatCatalogue *catalogue);

bool time_vectors_include(const TimeVectors *time_vectors, const MatVariable *vector);

/* Its count is 0 if none fits. */
MatTimeBase time_vectors_choose(TimeVectors *time_vectors, MatCatalogue *catalogue,
                                const MatVariable *array);

/* Whether it never falls, and ends higher than it began. */
bool slice_advances(MatCatalogue *catalogue, MatSlice slice);

#endif

#ifndef SKORO_GEOMETRY_OPTIONS_H
#define SKORO_GEOMETRY_OPTIONS_H

#include "skoro/skoro.h"

/* An infinite time tolerance passes, and means that time plays no part. */
bool options_are_valid(const SkoroOptions *options);

/* The vertices that each sample adds to a curve: under `hold`, a corner and then the jump. */
static inline size_t options_vertices_per_sample(const SkoroOptions *options)
{
    return options->hold ? 2 : 1;
}

#endif

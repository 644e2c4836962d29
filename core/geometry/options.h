/* Validates SkoroOptions, for the monitor and for the functions that take whole traces. */
#ifndef SKORO_GEOMETRY_OPTIONS_H
#define SKORO_GEOMETRY_OPTIONS_H

#include "skoro/skoro.h"

/* An infinite time tolerance is valid here, and means that time is ignored. */
bool options_are_valid(const SkoroOptions *options);

/* Under `hold` a sample adds two vertices: the end of the previous value, and the new value. */
static inline size_t options_vertices_per_sample(const SkoroOptions *options)
{
    return options->hold ? 2 : 1;
}

#endif

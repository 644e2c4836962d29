/* The stretches of a run that were not compared, for its pictures. */
#ifndef SKORO_SHADES_H
#define SKORO_SHADES_H

#include <stdbool.h>
#include <stddef.h>

#include "span.h"

typedef struct {
    Span span;
    bool is_lost; /* or else excluded */
} Shade;

/* In order, and without overlaps. Zero is a valid empty one. */
typedef struct {
    Shade *items;
    size_t count;
} Shades;

/* It goes at the end, and over those that reach into it. Past a few thousand, the first merge. */
void shades_add(Shades *shades, Shade shade);

/* Adds those of another that touch the span. */
void shades_add_all(Shades *shades, const Shades *others, Span span);
void shades_free(Shades *shades);

#endif

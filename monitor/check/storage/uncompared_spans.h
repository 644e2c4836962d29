/* The stretches of a run that were not compared, for its pictures. */
#ifndef SKORO_STORAGE_UNCOMPARED_SPANS_H
#define SKORO_STORAGE_UNCOMPARED_SPANS_H

#include <stdbool.h>
#include <stddef.h>

#include "span.h"

typedef struct {
    Span span;
    bool is_lost; /* or else excluded */
} UncomparedSpan;

/* In order, and without overlaps. Zero is a valid empty one. */
typedef struct {
    UncomparedSpan *items;
    size_t count;
} UncomparedSpans;

/* It goes at the end, and over those that reach into it. Past a few thousand, the first merge. */
void uncompared_spans_add(UncomparedSpans *uncompared, UncomparedSpan added);

/* Adds those of another that touch the span. */
void uncompared_spans_add_all(UncomparedSpans *uncompared, const UncomparedSpans *others,
                              Span span);
void uncompared_spans_free(UncomparedSpans *uncompared);

#endif

/* The spans of a run that were excluded or lost, which plots shade. This list is for display only.
 * The coverage has its own exact sums. */
#ifndef SKORO_STORAGE_UNCOMPARED_SPANS_H
#define SKORO_STORAGE_UNCOMPARED_SPANS_H

#include <stdbool.h>
#include <stddef.h>

#include "span.h"

typedef struct {
    Span span;
    bool is_lost; /* otherwise it is excluded */
} UncomparedSpan;

/* In order of time, and without overlaps. Zero is a valid empty list. */
typedef struct {
    UncomparedSpan *items;
    size_t count;
} UncomparedSpans;

/* Adds a span at the end, in place of whatever reaches into it. Past a few thousand spans, the
 * older half are merged into one. */
void uncompared_spans_add(UncomparedSpans *uncompared, UncomparedSpan added);

/* Adds a span that overlaps none, in its place. */
void uncompared_spans_insert(UncomparedSpans *uncompared, UncomparedSpan added);

/* The time between the spans that lie nearest before and after this time. It is empty if the time
 * lies within a span. */
Span uncompared_spans_between(const UncomparedSpans *uncompared, double time);

/* Adds the spans of `others` that touch `span`. */
void uncompared_spans_add_all(UncomparedSpans *uncompared, const UncomparedSpans *others,
                              Span span);
void uncompared_spans_free(UncomparedSpans *uncompared);

#endif

/* Decides, for each sample of a live stream, whether it is believed, and in which run. A sample in
 * doubt waits here until the stream's next samples, or its silence, have settled it. */
#ifndef SKORO_TIMELINE_REORDER_BUFFER_H
#define SKORO_TIMELINE_REORDER_BUFFER_H

#include "point.h"
#include "timestamp_classifier.h"

typedef struct ReorderBuffer ReorderBuffer;

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal */
    double stale_after;
    size_t buffer; /* the most samples that may wait */
    /* Gets each sample once its fate is known, and moves the standing on. */
    void (*apply)(void *context, const Arrival *arrival, TimestampClass timestamp_class);
    void *context;
} ReorderBufferSetup;

/* The standing must outlive it. */
ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress);
void reorder_buffer_destroy(ReorderBuffer *reorder_buffer);

void reorder_buffer_take(ReorderBuffer *reorder_buffer, const Sample *sample, double now);

/* Settles what has waited for long enough. With `now` infinite, that is all that can be. */
void reorder_buffer_tick(ReorderBuffer *reorder_buffer, double now);

/* Whether a sample of a signal that is sent on change waits. */
bool reorder_buffer_holds_change(const ReorderBuffer *reorder_buffer);

bool reorder_buffer_is_empty(const ReorderBuffer *reorder_buffer);

/* When the sample came that has waited longest; or NaN. */
double reorder_buffer_waiting_since(const ReorderBuffer *reorder_buffer);

/* How long, by the wall clock, one topic is given to catch up with another where nothing tells. */
static const double GRACE = 0.25;

/* The first that waits of the signal's topic, or null. */
const Sample *reorder_buffer_first_of(const ReorderBuffer *reorder_buffer, size_t signal);

#endif

/* Decides, for each sample of a live stream, whether it is believed, and in which run. A sample in
 * doubt waits here until the stream's next samples, or its silence, have settled it. */
#ifndef SKORO_ORDER_H
#define SKORO_ORDER_H

#include "doubt.h"
#include "point.h"

typedef struct Order Order;

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal */
    double stale_after;
    size_t buffer; /* the most samples that may wait */
    /* Gets each sample once its fate is known, and moves the standing on. */
    void (*apply)(void *context, const Arrival *arrival, Fate fate);
    void *context;
} OrderSetup;

/* The standing must outlive it. */
Order *order_create(const OrderSetup *setup, Standing *standing);
void order_destroy(Order *order);

void order_take(Order *order, const Sample *sample, double now);

/* Settles what has waited for long enough. With `now` infinite, that is all that can be. */
void order_tend(Order *order, double now);

/* Whether a sample of a signal that is sent on change waits. */
bool order_holds_change(const Order *order);

bool order_is_empty(const Order *order);

/* When the sample came that has waited longest; or NaN. */
double order_waiting_since(const Order *order);

/* How long, by the wall clock, one topic is given to catch up with another where nothing tells. */
static const double GRACE = 0.25;

/* The first that waits of the signal's topic, or null. */
const Sample *order_first_of(const Order *order, size_t signal);

#endif

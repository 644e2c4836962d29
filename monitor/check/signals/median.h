/* A running median, which implements `smooth`. At each time it gives the level that the curve is
 * above for half of a centred window, and below for the other half. It therefore leaves an edge or
 * a ramp where it was, and does not depend on the rate at which a curve was sampled. The window
 * shrinks towards the curve's ends, so the first and last samples pass unchanged.
 *
 * There is a result at the time of each sample, and at the corners between samples where a peak's
 * clipping begins or ends. A sample is emitted when one has come that is more than half a window
 * later. It costs O(log n) for a window of n samples, and O(1) where the curve is monotone. */
#ifndef SKORO_SIGNALS_MEDIAN_H
#define SKORO_SIGNALS_MEDIAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Median Median;

typedef struct {
    double seconds; /* the length of the window */
    double wrap;    /* an angle's full turn, or 0 */
    size_t limit;   /* the window holds at most this many samples */
    void (*emit)(void *context, double time, double value); /* its times never go back */
    void *context;
    bool holds; /* a value lasts until the next sample, and there are no corners to add */
} MedianSetup;

Median *median_create(const MedianSetup *setup);

void median_destroy(Median *median);

/* The sample is emitted once the later half of its window has come. A NaN acts as median_break, and
 * is passed on. Returns false if there is no room, and the sample then counts as a NaN. */
bool median_add(Median *median, double time, double value);

/* Emits all the samples that wait, as if the curve ended with the last. */
void median_drain(Median *median);

/* The same, and no later window reaches back across this point. */
void median_break(Median *median);

/* Nothing will be emitted before this time for the samples that wait. It is infinity if none do. */
double median_waiting_since(const Median *median);

#endif

/* A running median, centred on each sample, which implements `smooth`. It takes as many samples
 * from before as from after, so whatever the steps, it leaves an edge or a ramp exactly where it
 * was.
 *
 * A sample is emitted up to half a window late, and costs time in proportion to the window's
 * samples. */
#ifndef SKORO_SIGNALS_MEDIAN_H
#define SKORO_SIGNALS_MEDIAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Median Median;

typedef struct {
    double seconds; /* the length of the window */
    double wrap;    /* an angle's full turn, or 0 */
    size_t limit;   /* the window holds at most this many samples */
    void (*emit)(void *context, double time, double value);
    void *context;
} MedianSetup;

Median *median_create(const MedianSetup *setup);

void median_destroy(Median *median);

/* The sample is emitted once the later half of its window has come. A NaN acts as median_break, and
 * is passed on. Returns false if there is no room, and the sample then counts as a NaN. */
bool median_add(Median *median, double time, double value);

/* Emits all the samples that wait, with such later neighbours as they have. */
void median_drain(Median *median);

/* The same, and no later window reaches back across this point. */
void median_break(Median *median);

/* The time of the first sample that waits, or infinity. */
double median_waiting_since(const Median *median);

#endif

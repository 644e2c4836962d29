/* A running median, centred on each sample. It takes as many samples from before as from after, so
 * whatever the steps, it leaves an edge or a ramp exactly where it was. */
#ifndef SKORO_SIGNALS_MEDIAN_H
#define SKORO_SIGNALS_MEDIAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Median Median;

typedef struct {
    double seconds;
    double wrap;  /* an angle's full turn, or 0 */
    size_t limit; /* of the samples in the window */
    void (*emit)(void *context, double time, double value);
    void *context;
} MedianSetup;

Median *median_create(const MedianSetup *setup);

/* Takes null. */
void median_destroy(Median *median);

/* The sample comes out once those after it are in. NaN breaks the line, and is passed on. False if
 * there is no room; the line is then broken too. */
bool median_add(Median *median, double time, double value);

/* Lets out all that wait, with such samples after them as there are. */
void median_drain(Median *median);

/* The same, and the next sample begins a line. */
void median_break(Median *median);

/* The time of the first sample that waits, or infinity. */
double median_waiting_since(const Median *median);

#endif

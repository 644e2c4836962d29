/* The first step of a diagnosis. The anomaly is the span around a violation in which one signal
 * departs from its reference. It is found without assuming a kind of fault, so that every kind is
 * then fitted to the same samples (fault_fit.h).
 *
 * To bound the cost of the fits, only some evenly spaced samples of the system are kept: from the
 * anomaly itself, and from a margin before and after it. */
#ifndef SKORO_EXPLAIN_ANOMALY_H
#define SKORO_EXPLAIN_ANOMALY_H

#include "series.h"
#include "skoro/analysis.h"

enum {
    ANOMALY_SAMPLES = 192, /* at most this many are kept of the anomaly */
    MARGIN_SAMPLES = 64,   /* and of each margin */
    MAX_KEPT_SAMPLES = ANOMALY_SAMPLES + 2 * MARGIN_SAMPLES
};

typedef struct {
    const SkoroViolation *violation;
    Series reference, system;
    double step; /* the time between the system's samples */
    double lag;  /* the allowed lag that best fits the healthy samples */

    /* The kept samples. Those in [first, end) are the anomaly, and the others are its margins. */
    double times[MAX_KEPT_SAMPLES], values[MAX_KEPT_SAMPLES];
    double differences[MAX_KEPT_SAMPLES]; /* system minus reference, at `lag` */
    bool is_at_edge[MAX_KEPT_SAMPLES];    /* near a jump or an end of the reference */
    size_t first, end, count;

    double duration;
    bool has_both_ends;      /* healthy samples come before and after the anomaly */
    double rms;              /* the root mean square of the differences */
    double height;           /* the largest difference, with its sign, less what noise adds */
    double sign_change_rate; /* the fraction of steps on which the difference changes sign */
    double noise;            /* the standard deviation of the differences' white noise */
} Anomaly;

/* Each trace must have at least two samples. Returns false if memory runs out, or if no sample near
 * the violation differs much from the reference. */
bool anomaly_find(Anomaly *anomaly, const SkoroViolation *violation);

/* The reference's value at a time. Returns NaN outside the reference, and within a step of a
 * jump. */
double anomaly_certain_reference(Anomaly *anomaly, double time);

/* Estimates the standard deviation of the white noise in the differences, among the kept samples
 * [from, end). */
double anomaly_noise_among(const Anomaly *anomaly, size_t from, size_t end);

#endif

/* The stretch round a violation in which one signal does not fit its reference, with a margin on
 * either side. It is found without a guess at the cause, so that all guesses meet the same samples.
 */
#ifndef SKORO_EXPLAIN_ANOMALY_H
#define SKORO_EXPLAIN_ANOMALY_H

#include "series.h"
#include "skoro/analysis.h"

enum {
    ANOMALY_SAMPLES = 192,
    MARGIN_SAMPLES = 64,
    MAX_KEPT_SAMPLES = ANOMALY_SAMPLES + 2 * MARGIN_SAMPLES
};

typedef struct {
    const SkoroViolation *violation;
    Series reference, system;
    double step; /* between the system's samples */
    double lag;  /* that fits the healthy part, among those allowed */

    /* Some of the system's samples: the episode is [first, end), and the rest are its margins. */
    double times[MAX_KEPT_SAMPLES], values[MAX_KEPT_SAMPLES];
    double differences[MAX_KEPT_SAMPLES]; /* from the reference, at that lag */
    bool is_at_edge[MAX_KEPT_SAMPLES];    /* of the reference, where a gap says little */
    size_t first, end, count;

    double duration;
    bool has_both_ends;      /* healthy samples come before and after it */
    double rms;              /* the root of its mean squared gap */
    double height;           /* of its widest gap, less what noise adds; with its sign */
    double sign_change_rate; /* the share of its steps on which the gap changes sign */
    double noise;            /* what varies from one sample to the next */
} Anomaly;

/* Each trace has two samples or more. False without memory, or if no sample near the violation is
 * off by much. */
bool anomaly_find(Anomaly *anomaly, const SkoroViolation *violation);

/* NaN where the reference does not reach, and within a step of where it jumps. */
double anomaly_certain_reference(Anomaly *anomaly, double time);

/* The standard deviation of what varies from one pick to the next, among [from, end). */
double anomaly_noise_among(const Anomaly *anomaly, size_t from, size_t end);

#endif

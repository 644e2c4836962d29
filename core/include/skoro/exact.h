/* libskoro-exact computes the exact Skorokhod distance of two whole traces, together with its cause
 * and a retiming that achieves it. Unlike in a monitor, both ends are pinned: the first samples are
 * matched to each other, and so are the last.
 *
 * This library links GLPK, which is under the GPL; libskoro does not. While the library solves a
 * linear program it sets GLPK's hooks, and if GLPK fails it frees GLPK's environment for the
 * calling thread. */
#ifndef SKORO_EXACT_H
#define SKORO_EXACT_H

#include "skoro/skoro.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What determines the distance. These are the kinds of critical value of the Frechet distance. */
typedef enum {
    SKORO_CAUSE_START,         /* the two first samples */
    SKORO_CAUSE_END,           /* the two last samples */
    SKORO_CAUSE_POINT_SEGMENT, /* a sample, and the nearest point of the other trace's segment */
    SKORO_CAUSE_TWO_BALLS,     /* two samples that must both meet one point of the other trace */
    SKORO_CAUSE_WINDOW,        /* two samples that the window forces together */
} SkoroCauseKind;

/* A point of each trace, indexed by SkoroSide. */
typedef struct {
    double times[2];
    double samples[2]; /* counted from 0: 2.5 is halfway from the third sample to the fourth */
} SkoroPairing;

typedef struct {
    double distance; /* in tolerances */
    bool attained;   /* a strictly increasing retiming achieves the distance */
    SkoroCauseKind cause;
    SkoroPairing where; /* the two points at which the cause lies */
    size_t signal;      /* the one that differs most there, or at equal times if `time_decides` */
    bool time_decides;  /* the two points are further apart in time than in value */
    SkoroPairing *retiming; /* the vertices of a non-decreasing retiming within the distance */
    size_t retiming_count;
} SkoroDistance;

/* Is called periodically with the fraction of the work that is done. Returning false stops the work
 * with SKORO_ERROR_STOPPED. */
typedef bool SkoroProgress(void *context, double done);

/* A time tolerance of INFINITY gives the Frechet distance, which ignores time. The options
 * `threshold`, `horizon` and `buffers` have no effect. `progress` may be null. After success, free
 * the result with skoro_distance_free. */
SKORO_API SkoroError skoro_distance(const SkoroOptions *options, const SkoroTrace *reference,
                                    const SkoroTrace *system, SkoroProgress *progress,
                                    void *context, SkoroDistance *result);

SKORO_API void skoro_distance_free(SkoroDistance *result);

#ifdef __cplusplus
}
#endif

#endif

/* libskoro-exact: the exact Skorokhod distance of two whole traces, with both ends pinned.
 *
 * This library links GLPK, which is under the GPL; libskoro does not. While it solves a linear
 * program it sets GLPK's hooks, and if GLPK fails it frees GLPK's environment for the thread. */
#ifndef SKORO_EXACT_H
#define SKORO_EXACT_H

#include "skoro/skoro.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The kinds of critical value. */
typedef enum {
    SKORO_CAUSE_START,         /* the two first samples */
    SKORO_CAUSE_END,           /* the two last samples */
    SKORO_CAUSE_POINT_SEGMENT, /* a sample, and the nearest point of the other trace's segment */
    SKORO_CAUSE_TWO_BALLS,     /* two samples that must both meet one point of the other trace */
    SKORO_CAUSE_WINDOW,        /* two samples that the window forces together */
} SkoroCauseKind;

/* A point of each trace, by SkoroSide. */
typedef struct {
    double times[2];
    double samples[2]; /* from 0: 2.5 is half way from the third sample to the fourth */
} SkoroPairing;

typedef struct {
    double distance;
    bool attained; /* by a retiming that is strictly increasing */
    SkoroCauseKind cause;
    SkoroPairing where;
    size_t signal; /* the one furthest apart there, or at equal times if time decides */
    bool time_decides;
    SkoroPairing *retiming; /* the corners of a non-decreasing retiming within the distance */
    size_t retiming_count;
} SkoroDistance;

/* Called now and then with the share of the work that is done. Returning false stops it. */
typedef bool SkoroProgress(void *context, double done);

/* A time tolerance of INFINITY gives the Frechet distance, in which time plays no part. The
 * threshold, horizon and buffer are not used. `progress` may be null. */
SKORO_API SkoroError skoro_distance(const SkoroOptions *options, const SkoroTrace *reference,
                                    const SkoroTrace *system, SkoroProgress *progress,
                                    void *context, SkoroDistance *result);

SKORO_API void skoro_distance_free(SkoroDistance *result);

#ifdef __cplusplus
}
#endif

#endif

/* The part of the core that serves only the skoro program: reading samples back from a monitor, and
 * measurements for statuses, reports and plots. The measurements never change a verdict. This
 * header is not installed.
 *
 * Every trace that is passed in must be finite and in time order. A lag is the system's time minus
 * the reference's, so a late system has a positive lag. */
#ifndef SKORO_ANALYSIS_H
#define SKORO_ANALYSIS_H

#include <stdint.h>

#include "skoro/skoro.h"

/* Centres the time tolerance on `lag` instead of 0, which allows different limits for early and
 * late. Call this before the first sample. skoro_monitor_span then uses the reference's time. */
void skoro_monitor_set_centre_lag(SkoroMonitor *monitor, double lag);

/* Copies the held samples that cover the times [from, until], and returns their number. With null
 * arrays it only counts them. Angles are returned unwrapped. */
size_t skoro_monitor_history(const SkoroMonitor *monitor, SkoroSide side, double from, double until,
                             double *times, double *values);

/* A range of one side's samples. It stays valid while further samples are pushed, for as long as
 * the monitor holds it. */
typedef struct {
    uint64_t first; /* a side's samples are numbered from the monitor's creation */
    size_t count;
} SkoroRowRange;

/* Finds the samples that skoro_monitor_history would copy, so that they can be copied later. */
SkoroRowRange skoro_monitor_find_rows(const SkoroMonitor *monitor, SkoroSide side, double from,
                                      double until);

/* Returns false if the monitor has dropped any of the rows since they were found. */
bool skoro_monitor_copy_rows(const SkoroMonitor *monitor, SkoroSide side, SkoroRowRange rows,
                             double *times, double *values);

/* Returns one signal's value in a row that is still held, and writes the row's time. */
double skoro_monitor_read_value(const SkoroMonitor *monitor, SkoroSide side, uint64_t row,
                                size_t signal, double *time);

/* After skoro_monitor_blame on several signals: true only if the others together conform over the
 * last four time tolerances. */
bool skoro_monitor_others_conform(const SkoroMonitor *monitor);

/* The work of all the monitor's searches so far, in steps of some tens of nanoseconds. */
uint64_t skoro_monitor_work(const SkoroMonitor *monitor);

typedef struct {
    double guess;           /* a threshold to try first, or 0 */
    double known_high;      /* a threshold at which the traces are known to conform, or 0 */
    bool has_fixed_max_lag; /* the threshold scales only the value tolerances */
    /* Receives the fraction of the work that is done. Returning false ends the search with the
     * bounds found so far. May be null. */
    bool (*keep_going)(void *context, double done);
    void *context;
    /* The centre of the time tolerance at a threshold of 1. Both scale together. */
    double centre_lag;
    double sufficient; /* the search ends if the traces conform at this threshold; or 0 */
} SkoroThresholdSearch;

typedef struct {
    double low, high; /* within 1 % of each other, unless the search was stopped */
    double hardest;   /* the time at which the match fails at the threshold `low`, or NaN */
} SkoroThresholdBounds;

/* Returns the upper bound with four digits. It is rounded up, so the traces conform at it. */
double skoro_bounds_round_up(SkoroThresholdBounds bounds);

/* Finds bounds on the least threshold at which the traces conform, with free ends. */
SkoroError skoro_least_threshold(const SkoroOptions *options, const SkoroTrace traces[2],
                                 const SkoroThresholdSearch *search, SkoroThresholdBounds *bounds);

/* Finds the lag, within `range` of 0, that best fits the end of the traces; 0 if none stands
 * out. */
SkoroError skoro_fit_lag(const SkoroOptions *options, const SkoroTrace traces[2], double range,
                         double *lag);

/* The input of a diagnosis: the blamed signal, from some time before a violation to some time
 * after. */
typedef struct {
    SkoroTrace traces[2];
    bool hold;                     /* as in SkoroOptions */
    double time;                   /* the time that both sides had reached at the violation */
    double step;                   /* the time between the system's samples there */
    double tolerance, early, late; /* the limits in value, lead and lag, times the threshold */
} SkoroViolation;

/* docs/diagnosis.md defines each kind and its amount. */
typedef enum {
    SKORO_FAULT_OTHER,
    SKORO_FAULT_LATE,
    SKORO_FAULT_EARLY,
    SKORO_FAULT_OFFSET,
    SKORO_FAULT_GAIN,
    SKORO_FAULT_STUCK,
    SKORO_FAULT_NOISE,
    SKORO_FAULT_SPIKE,
    SKORO_FAULT_MISSING,
} SkoroFault;

typedef struct {
    SkoroFault kind;
    double amount; /* NaN for SKORO_FAULT_OTHER */
} SkoroDiagnosis;

/* Classifies the fault. Costs a few passes over the system's samples and a bounded amount of
 * fitting. */
SkoroDiagnosis skoro_diagnose(const SkoroViolation *violation);

/* The input and output of skoro_retime. It computes one signal's differences over a span, under a
 * retiming that the tolerances allow. If the traces conform, the differences are within the
 * tolerance. */
typedef struct {
    double from, until; /* in: in the system's time; the traces extend one time tolerance beyond */
    double centre_lag;  /* in: the lag on which the time tolerance is centred */
    double lag_range;   /* in: a lag is sought within this range of 0 */
    double lag;         /* in: the lag to use if none fits, or NaN; out: the best fit, or NaN */
    /* Out: system minus reference at each time. For a `relative` signal these are differences of
     * scaled values. The caller frees both arrays, even after an error. */
    double *times, *differences;
    size_t count;
} SkoroRetiming;

SkoroError skoro_retime(const SkoroOptions *options, const SkoroTrace traces[2],
                        SkoroRetiming *retiming);

/* The input and output of skoro_draw_picture. The picture is the free-space diagram, sheared so
 * that a column is a time of the reference and a row is a lag. */
typedef struct {
    size_t columns, rows; /* in: at least 2 each */
    double from, until;   /* in: the times of the first and the last column */
    double lag_range;     /* in: the rows run from -lag_range to +lag_range */
    double lag;           /* in: the lag on which the time tolerance is centred */
    bool *is_free; /* out: `rows` times `columns` flags, in an array that the caller provides */
    double *path;  /* out: pairs of reference time and lag; the caller frees them */
    size_t path_count;
    bool ends_in_violation; /* out: the path ends at a violation */
} SkoroPicture;

SkoroError skoro_draw_picture(const SkoroOptions *options, const SkoroTrace traces[2],
                              SkoroPicture *picture);

/* Returns the value that lies `distance` tolerances above `value`. */
double skoro_signal_offset(const SkoroSignal *signal, double value, double distance);

#endif

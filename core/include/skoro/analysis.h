/* Measures that describe a pair of traces and decide nothing. They serve the skoro program and are
 * no part of the installed interface. Traces are finite and in time order. */
#ifndef SKORO_ANALYSIS_H
#define SKORO_ANALYSIS_H

#include <stdint.h>

#include "skoro/skoro.h"

/* Before the first sample: the time slack will lie round this lag of the system, and not round 0.
 * A span is then in the reference's time. */
void skoro_monitor_set_lag(SkoroMonitor *monitor, double lag);

/* Copies the held samples that cover the times [from, until], and returns their number. With null
 * arrays it only counts. An angle comes back unwrapped. */
size_t skoro_monitor_history(const SkoroMonitor *monitor, SkoroSide side, double from, double until,
                             double *times, double *values);

/* The same in two steps, between which samples may be pushed. The copy is false if they are no
 * longer held. */
typedef struct {
    uint64_t first; /* counts a side's samples from the monitor's creation */
    size_t count;
} SkoroRows;

SkoroRows skoro_monitor_find_rows(const SkoroMonitor *monitor, SkoroSide side, double from,
                                  double until);
bool skoro_monitor_copy_rows(const SkoroMonitor *monitor, SkoroSide side, SkoroRows rows,
                             double *times, double *values);

/* One value of a row that is held, and its time. */
double skoro_monitor_read(const SkoroMonitor *monitor, SkoroSide side, uint64_t row, size_t signal,
                          double *time);

/* The work of all its searches so far, in steps of some tens of nanoseconds. */
uint64_t skoro_monitor_work(const SkoroMonitor *monitor);

typedef struct {
    double guess;      /* tried first, unless 0 */
    double known_high; /* a threshold that is known to hold, unless 0 */
    bool fixed_time;   /* the time slack stays at one time tolerance, whatever the threshold */
    bool (*keep_going)(void *context, double done); /* may be null; false keeps the bounds so far */
    void *context;
    double
        lean; /* the lag round which the slack lies at a threshold of 1; it scales as that does */
} SkoroSearch;

typedef struct {
    double low, high; /* within 1 % of each other, unless the search was stopped */
    double hardest;   /* the time at which the match dies at `low`, or NaN */
} SkoroBounds;

/* The upper bound with few digits. It is rounded up, so that it still holds. */
double skoro_bounds_estimate(SkoroBounds bounds);

/* The least threshold at which a match with free ends exists. */
SkoroError skoro_least_threshold(const SkoroOptions *options, const SkoroTrace traces[2],
                                 const SkoroSearch *search, SkoroBounds *bounds);

/* The delay of the system, at most `range` either way, that best fits the end of the traces. */
SkoroError skoro_fit_lag(const SkoroOptions *options, const SkoroTrace traces[2], double range,
                         double *lag);

/* One signal, some way before and after a match has died of it. */
typedef struct {
    SkoroTrace traces[2];
    bool hold;
    double time;                   /* that both sides had reached when it died */
    double step;                   /* between the system's samples there */
    double tolerance, early, late; /* each times the threshold */
} SkoroViolation;

/* docs/diagnosis.md gives each one's amount. */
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

/* A few passes over the system's samples, and a bounded amount of fitting. */
SkoroDiagnosis skoro_diagnose(const SkoroViolation *violation);

/* One signal's differences over a stretch, under a retiming that its tolerances allow. They are
 * within the tolerance if the traces conform. */
typedef struct {
    double from,
        until;        /* set by the caller, in the system's time; the traces reach a slack beyond */
    double lean;      /* set by the caller: the lag round which the time slack lies */
    double lag_range; /* set by the caller: how far either way a lag is sought */
    double lag; /* the one that fits best, or NaN; the caller sets the one to use if none does */
    double *times, *differences; /* the caller frees them. A `relative` signal's are scaled. */
    size_t count;
} SkoroRetiming;

SkoroError skoro_retime(const SkoroOptions *options, const SkoroTrace traces[2],
                        SkoroRetiming *retiming);

/* The free-space diagram, sheared: a column is a reference time, and a row a lag. */
typedef struct {
    size_t columns, rows; /* set by the caller, at least 2 each */
    double from, until;   /* set by the caller: the times of the first and last column */
    double lag_range;     /* set by the caller: rows run from minus this to plus this */
    double lag;           /* set by the caller: round which the time slack lies */
    bool *is_free;        /* the caller's `rows` times `columns` */
    double *path;         /* pairs of reference time and lag; the caller frees it */
    size_t path_count;
    bool dies; /* the path ends where the last match dies */
} SkoroPicture;

SkoroError skoro_draw_picture(const SkoroOptions *options, const SkoroTrace traces[2],
                              SkoroPicture *picture);

/* The value that lies `distance` tolerances above `value`. */
double skoro_signal_offset(const SkoroSignal *signal, double value, double distance);

#endif

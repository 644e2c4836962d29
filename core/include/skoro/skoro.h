/* libskoro decides, sample by sample, whether two streams stay within a Skorokhod distance of each
 * other. One stream is the reference and the other is the system under test.
 *
 * Each stream's samples are joined by straight lines. A match pairs every moment of one stream with
 * a moment of the other, without going back in either. The streams conform while there is a match
 * whose pairs all lie within the tolerances, in value and in time. Its ends are free: it may start
 * at either stream's first sample, and need only reach either stream's newest.
 *
 * Create a monitor, push the samples of both sides as they arrive, and read the verdict of each
 * push. The library does no I/O, has no globals and starts no threads. A monitor belongs to one
 * thread at a time. Once a monitor has held one horizon of samples, a push allocates nothing. */
#ifndef SKORO_SKORO_H
#define SKORO_SKORO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define SKORO_API __attribute__((visibility("default")))
#else
#define SKORO_API
#endif

/* The value of `window` that sets no limit, so that only the time tolerance bounds a match. */
#define SKORO_WINDOW_AUTO SIZE_MAX

typedef enum {
    SKORO_OK,
    SKORO_ERROR_ARGUMENT,   /* an option is out of range, or a trace is empty */
    SKORO_ERROR_MEMORY,     /* nothing has changed, so the call may be repeated */
    SKORO_ERROR_NOT_FINITE, /* a time or value is NaN or infinite; the sample is refused */
    SKORO_ERROR_TIME_ORDER, /* the time is before the previous one; the sample is refused */
    SKORO_ERROR_OVERRUN,    /* a full buffer waits for the other side; the sample is refused */
    SKORO_ERROR_NO_PATH,    /* no retiming exists at any distance */
    SKORO_ERROR_SOLVER,     /* a linear program could not be solved */
    SKORO_ERROR_STOPPED,    /* a progress callback asked to stop */
} SkoroError;

typedef enum {
    SKORO_WAITING,  /* no match has begun, but later samples may begin one */
    SKORO_CONFORMS, /* a match reaches the newest sample of one stream */
    SKORO_VIOLATES, /* no continuation can conform; the next sample starts a new match */
} SkoroVerdict;

typedef enum { SKORO_REFERENCE, SKORO_SYSTEM } SkoroSide;

/* How the signals' differences at one moment combine, each counted in its own tolerance: the
 * largest, the sum, or the root of the sum of squares. */
typedef enum { SKORO_LINF, SKORO_L1, SKORO_L2 } SkoroNorm;

typedef struct {
    double tolerance; /* above 0, in the signal's own unit */
    double relative;  /* in [0, 1): the tolerance is at least this fraction of the value */
    double wrap;      /* the full turn of an angle, or 0; cannot be combined with `relative` */
} SkoroSignal;

/* Start from skoro_default_options(). */
typedef struct {
    const SkoroSignal *signals; /* a monitor keeps its own copy */
    size_t signal_count;
    SkoroNorm norm;
    double time_tolerance; /* in the unit of the timestamps; 0 compares at equal times */
    double threshold;      /* the largest distance that conforms; it scales all tolerances */
    size_t window;         /* a match may run at most this many segments ahead of equal time */
    double horizon;        /* how far back in time a decision may look; INFINITY keeps all */
    size_t buffers[2];     /* at most this many samples of each side are held; at least 2 */
    bool hold;             /* a value stays until the next sample, and then jumps */
    /* Turns the fast paths off, for testing. The verdicts are the same, but each sample costs O(W),
     * where W is the number of samples within the time tolerance. */
    bool plain_sweep;
} SkoroOptions;

/* Samples in time order. Two samples with the same time make a jump. */
typedef struct {
    const double *times;
    const double *values; /* `count` rows of `signal_count` */
    size_t count;
} SkoroTrace;

/* The span of time that a match covers. */
typedef struct {
    double since, until; /* until < since while the streams do not overlap */
    uint64_t samples;    /* taken since the match began, on the side that has fewer */
} SkoroSpan;

/* The signal that caused a violation: one that fails on its own, or else one without which the
 * others conform. `time` is the moment near the violation at which its two sides differ most. */
typedef struct {
    size_t signal;
    double time, reference, system; /* the two sides' values are those at `time` */
} SkoroBlame;

typedef struct SkoroMonitor SkoroMonitor;

/* Returns Linf, a threshold of 1, and no limit on the window, horizon or buffers. The caller sets
 * the signals and the time tolerance. */
SKORO_API SkoroOptions skoro_default_options(void);

/* Returns a static string. */
SKORO_API const char *skoro_error_text(SkoroError error);

/* The time tolerance must be finite. `options` need not outlive the call. */
SKORO_API SkoroError skoro_monitor_create(const SkoroOptions *options, SkoroMonitor **created);

/* The monitor may be null. */
SKORO_API void skoro_monitor_destroy(SkoroMonitor *monitor);

/* Adds one sample, with a value for each signal. The two sides may interleave in any order. A push
 * usually costs O(signals). Near the threshold it costs more, and a single push may look back over
 * the whole horizon. */
SKORO_API SkoroError skoro_monitor_push(SkoroMonitor *monitor, SkoroSide side, double time,
                                        const double *values, SkoroVerdict *verdict);

/* Pushes two blocks of samples in time order, the reference first on a tie. This is several times
 * faster than pushing them one by one. It stops after a sample that violates, or before one that
 * causes an error. On return, each trace holds the samples that were not taken. */
SKORO_API SkoroError skoro_monitor_feed(SkoroMonitor *monitor, SkoroTrace *reference,
                                        SkoroTrace *system, SkoroVerdict *verdict);

/* Declares that no sample will follow, and returns the final verdict. A match that has not begun
 * then never will, so SKORO_WAITING becomes SKORO_VIOLATES, unless there was nothing to compare. */
SKORO_API SkoroVerdict skoro_monitor_finish(SkoroMonitor *monitor);

/* Drops one side's samples and starts a new match. Call this at a gap in a stream, so that no line
 * is drawn across the gap. */
SKORO_API void skoro_monitor_forget(SkoroMonitor *monitor, SkoroSide side);

/* Returns the span of the current match. After SKORO_VIOLATES, that is the match that failed. */
SKORO_API SkoroSpan skoro_monitor_span(const SkoroMonitor *monitor);

/* Finds the signal that caused a violation. Call this between SKORO_VIOLATES and the next sample;
 * at any other time it returns SKORO_ERROR_ARGUMENT. */
SKORO_API SkoroError skoro_monitor_blame(SkoroMonitor *monitor, SkoroBlame *blame);

#ifdef __cplusplus
}
#endif

#endif

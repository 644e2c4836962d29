/* libskoro: decides, sample by sample, whether two streams stay within a Skorokhod distance.
 *
 * The library does no I/O, has no globals and starts no threads. A monitor belongs to one thread
 * at a time. Once it has held one horizon of samples, a push allocates nothing. */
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

#define SKORO_WINDOW_AUTO SIZE_MAX

typedef enum {
    SKORO_OK,
    SKORO_ERROR_ARGUMENT,   /* an option is out of range, or a trace is empty */
    SKORO_ERROR_MEMORY,     /* nothing has changed, so the call may be repeated */
    SKORO_ERROR_NOT_FINITE, /* a time or value is NaN or infinite; the sample was not taken */
    SKORO_ERROR_TIME_ORDER, /* the time is before the previous one; the sample was not taken */
    SKORO_ERROR_OVERRUN,    /* a whole buffer waits for the other side; this one was not taken */
    SKORO_ERROR_NO_PATH,    /* no retiming exists at any distance */
    SKORO_ERROR_SOLVER,     /* a linear program could not be solved */
    SKORO_ERROR_STOPPED,    /* a progress callback asked to stop */
} SkoroError;

typedef enum {
    SKORO_WAITING,  /* no match has begun, and one still may */
    SKORO_CONFORMS, /* a match reaches the newest sample of one stream */
    SKORO_VIOLATES, /* no continuation can conform; the next sample starts the match afresh */
} SkoroVerdict;

typedef enum { SKORO_REFERENCE, SKORO_SYSTEM } SkoroSide;

typedef enum { SKORO_LINF, SKORO_L1, SKORO_L2 } SkoroNorm;

typedef struct {
    double tolerance; /* above 0, in the signal's own unit */
    double relative;  /* in [0, 1): the tolerance is at least this share of the value */
    double wrap;      /* an angle's full turn, or 0; not together with `relative` */
} SkoroSignal;

/* Start from skoro_default_options(). */
typedef struct {
    const SkoroSignal *signals; /* copied */
    size_t signal_count;
    SkoroNorm norm;
    double time_tolerance; /* in the unit of the stamps; 0 compares at equal times */
    double threshold;
    size_t window;     /* the most segments by which a match may run ahead of equal time */
    double horizon;    /* how far back a decision may look; INFINITY keeps every sample */
    size_t buffers[2]; /* the most samples held of each side; at least 2 */
    bool hold;         /* a value stays until the next sample, and then jumps */
    bool plain_sweep;  /* decide by the paper's sweep alone: the same answers, at O(W) a sample */
} SkoroOptions;

/* Samples in time order. Two with one time are a jump. */
typedef struct {
    const double *times;
    const double *values; /* `count` rows of `signal_count` */
    size_t count;
} SkoroTrace;

/* The stretch of time that the present match covers. */
typedef struct {
    double since, until; /* until < since while the streams do not overlap */
    uint64_t samples;    /* taken since it began, by the stream that has fewer */
} SkoroSpan;

/* A signal that fails on its own, or else one without which the others conform; and the moment near
 * the violation at which its sides differ most. */
typedef struct {
    size_t signal;
    double time, reference, system;
} SkoroBlame;

typedef struct SkoroMonitor SkoroMonitor;

/* Linf, threshold 1, no window, no bound on horizon or buffer; the caller adds the signals. */
SKORO_API SkoroOptions skoro_default_options(void);

SKORO_API const char *skoro_error_text(SkoroError error);

SKORO_API SkoroError skoro_monitor_create(const SkoroOptions *options, SkoroMonitor **created);
SKORO_API void skoro_monitor_destroy(SkoroMonitor *monitor);

/* Takes one sample; the sides may interleave in any way. Usually O(signals). Near the threshold
 * it costs more, and one push may look back over the horizon; see `plain_sweep`. */
SKORO_API SkoroError skoro_monitor_push(SkoroMonitor *monitor, SkoroSide side, double time,
                                        const double *values, SkoroVerdict *verdict);

/* Pushes two blocks in time order, the reference first on a tie, several times faster than one by
 * one. Stops after a sample that violates, or before one that gives an error, and leaves in each
 * trace what it did not take. */
SKORO_API SkoroError skoro_monitor_feed(SkoroMonitor *monitor, SkoroTrace *reference,
                                        SkoroTrace *system, SkoroVerdict *verdict);

/* Says that no sample will follow. A match that has not begun then never will, so SKORO_WAITING
 * becomes SKORO_VIOLATES, unless there was nothing to compare. */
SKORO_API SkoroVerdict skoro_monitor_finish(SkoroMonitor *monitor);

/* Drops one side's samples, so that no line is drawn to its next, and starts the match afresh. */
SKORO_API void skoro_monitor_forget(SkoroMonitor *monitor, SkoroSide side);

/* After SKORO_VIOLATES, this is still the match that died. */
SKORO_API SkoroSpan skoro_monitor_span(const SkoroMonitor *monitor);

/* Only between SKORO_VIOLATES and the next sample; otherwise SKORO_ERROR_ARGUMENT. */
SKORO_API SkoroError skoro_monitor_blame(SkoroMonitor *monitor, SkoroBlame *blame);

#ifdef __cplusplus
}
#endif

#endif

/* A sample is what a sender sent for one instant: a timestamp and the values of some signals.
 * Codecs and file readers produce samples, and the timeline consumes them.
 *
 * A value is always a double, so that a row needs no flags. A value that is not a number is a NaN
 * with a payload: absent (below), a state (state_value.h), unusable (unusable_value.h) or unknown
 * (unknown_value.h). */
#ifndef SKORO_SAMPLE_SAMPLE_H
#define SKORO_SAMPLE_SAMPLE_H

#include <math.h>

#include "run_label.h"
#include "state_value.h"
#include "timestamp.h"

/* The value of a signal that the sample does not contain. */
#define ABSENT_BITS UINT64_C(0x7FF800000AB5E270)

static inline double absent_value(void)
{
    return value_of_bits(ABSENT_BITS);
}

static inline bool is_absent(double value)
{
    return bits_of(value) == ABSENT_BITS;
}

/* Strips the payload from a NaN, so that outside data cannot pass for absent or for a state. */
static inline double without_nan_payload(double value)
{
    return isnan(value) ? NAN : value;
}

/* The pointers are borrowed, and valid only during the call that delivers the sample. */
typedef struct {
    Timestamp timestamp;
    const double *values; /* one for each signal that was asked for */
    bool is_complete;     /* no value is absent */
    bool has_seq;
    int64_t seq;         /* the sender's sequence number, which reveals lost samples */
    const RunLabel *run; /* null unless the sender names its runs */
} Sample;

/* Why a message or a sample was not used. */
typedef enum {
    REJECT_MALFORMED, /* it is not valid in the stream's format */
    REJECT_OVERSIZED, /* it is over the size limit, or too large to unpack */
    REJECT_SHORT,     /* its size does not fit `layout`, or it has fewer values than `columns` */
    REJECT_TYPE,      /* it has the wrong shape, or its timestamp or run has the wrong type */
    REJECT_TIMESTAMP, /* its timestamp or its run label is missing or invalid */
    REJECT_NO_SIGNAL, /* it has none of the wanted signals */
    REJECT_LATE,      /* its timestamp is before the last accepted one */
    REJECT_REPEATED,  /* it repeats an earlier sample or timestamp */
    REJECT_WILD,      /* its timestamp is far from those of its neighbours */
    REJECT_RIG,       /* its rig has a bad name, or is over the limit on rigs */
    REJECT_CAUSES,    /* the number of causes */
} RejectCause;

/* These names are public: statuses and metrics use them. */
static inline const char *reject_cause_name(RejectCause cause)
{
    static const char *const NAMES[REJECT_CAUSES] = {"malformed", "oversized", "short", "type",
                                                     "stamp",     "no_signal", "late",  "repeated",
                                                     "wild",      "rig"};
    return NAMES[cause];
}

#endif

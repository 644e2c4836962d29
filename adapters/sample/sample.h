#ifndef SKORO_SAMPLE_SAMPLE_H
#define SKORO_SAMPLE_SAMPLE_H

#include <math.h>

#include "run_label.h"
#include "state_value.h"
#include "timestamp.h"

/* A signal that was not sampled is a NaN of its own kind, so that a row is just its doubles. */
#define ABSENT_BITS UINT64_C(0x7FF800000AB5E270)

static inline double absent_value(void)
{
    double value = 0;
    memcpy(&value, &(uint64_t){ABSENT_BITS}, sizeof value);
    return value;
}

static inline bool is_absent(double value)
{
    return bits_of(value) == ABSENT_BITS;
}

/* No NaN from outside may pass for absent, or for a state, by its bits. */
static inline double stored_number(double value)
{
    return isnan(value) ? NAN : value;
}

typedef struct {
    Timestamp timestamp;
    const double *values; /* for each signal asked for, a number or a state */
    bool is_complete;     /* none is absent */
    bool has_seq;
    int64_t seq;
    const RunLabel *run; /* null unless the sender names its runs */
} Sample;

/* Why a message or a sample was not used. */
typedef enum {
    REJECT_MALFORMED,
    REJECT_OVERSIZED,
    REJECT_SHORT,
    REJECT_TYPE,
    REJECT_TIMESTAMP,
    REJECT_NO_SIGNAL,
    REJECT_LATE,
    REJECT_REPEATED,
    REJECT_WILD,
    REJECT_RIG,
    REJECT_CAUSES,
} RejectCause;

static inline const char *reject_cause_name(RejectCause cause)
{
    static const char *const NAMES[REJECT_CAUSES] = {"malformed", "oversized", "short", "type",
                                                     "stamp",     "no_signal", "late",  "repeated",
                                                     "wild",      "rig"};
    return NAMES[cause];
}

#endif

/* A signal that a check does not take as it comes: a formula of the stream's signals, a running
 * median of one, or both. It stands between the timeline's points and the check's joiner, and has a
 * joiner of its own for a formula's inputs.
 *
 * It has a sample wherever an input has one. That sample may be ready only later, when the other
 * inputs or the rest of the median's window have come. */
#ifndef SKORO_SIGNALS_DERIVED_SIGNAL_H
#define SKORO_SIGNALS_DERIVED_SIGNAL_H

#include "joiner.h"
#include "monitor/config/derivation.h"

typedef struct DerivedSignal DerivedSignal;

typedef struct {
    const Derivation *derivation;
    bool holds;          /* an input keeps its value until its next sample */
    double smooth, wrap; /* the median's length and an angle's full turn; each may be 0 */
    size_t limit;        /* at most this many samples may wait at each stage */
    Validity *validity;  /* null if every sample is valid */
    bool is_condition;   /* its own samples decide the validity */
    DropoutLimits dropout_limits;
    bool may_vary_step; /* as for the joiner */

    /* Turns a value into the number that is compared, or NaN. `refused` is null unless the formula
     * cannot use one of its inputs, and `value` is then that input's. */
    double (*admit)(void *context, double time, double value, const DerivationInput *refused);
    /* The dropout's `signal` is one of the derivation's inputs. */
    void (*report_dropout)(void *context, const Dropout *dropout);
    void *context;
    /* The signal is not smoothed if these say that it holds states. They may be null. */
    const StateLevels *state_levels;
    size_t signal;
} DerivedSignalSetup;

DerivedSignal *derived_signal_create(const DerivedSignalSetup *setup);

void derived_signal_destroy(DerivedSignal *derived);

/* Returns false if too many samples waited, and some were dropped. */
bool derived_signal_add(DerivedSignal *derived, const Point *point);

/* The time of the next sample that is ready, or infinity if none is. */
double derived_signal_next_time(const DerivedSignal *derived);

/* Removes that sample and returns its value, which is NaN if it has none. */
double derived_signal_take(DerivedSignal *derived);

/* Lowers the watermark to the earliest sample that is still to be taken. */
void derived_signal_lower_watermark(const DerivedSignal *derived, Watermark *watermark);

/* The joiner whose signals are the derivation's inputs. */
Joiner *derived_signal_joiner(const DerivedSignal *derived);

/* The samples that have been admitted, and not taken yet, lose their values. */
void derived_signal_erase(DerivedSignal *derived);

/* Stops waiting for later samples, so that all the samples so far become ready. If the signal
 * `ends`, the next sample begins afresh. */
void derived_signal_drain(DerivedSignal *derived, bool ends);

#endif

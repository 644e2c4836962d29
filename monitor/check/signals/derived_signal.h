/* A value that a check does not take as it comes: it is computed from some of the stream's signals,
 * or smoothed, or both. It has a sample wherever an input has one, which may come out later. */
#ifndef SKORO_SIGNALS_DERIVED_SIGNAL_H
#define SKORO_SIGNALS_DERIVED_SIGNAL_H

#include "joiner.h"
#include "monitor/config/derivation.h"

typedef struct DerivedSignal DerivedSignal;

typedef struct {
    const Derivation *derivation;
    bool holds; /* an input keeps its value until its next sample */
    double smooth, wrap;
    size_t limit; /* of the samples that wait at each step */

    /* Turns a sample into the number that is compared, or NaN. Where a formula has refused one of
     * its inputs, it gets that input and its value; otherwise null. */
    double (*admit)(void *context, double time, double value, const DerivationInput *refused);
    void *context;
} DerivedSignalSetup;

DerivedSignal *derived_signal_create(const DerivedSignalSetup *setup);

/* Takes null. */
void derived_signal_destroy(DerivedSignal *derived);

/* False if too many samples waited, and some were dropped. */
bool derived_signal_add(DerivedSignal *derived, const Point *point);

/* The time of the next sample that is ready, or infinity; and its value, which is NaN for a blank.
 */
double derived_signal_next_time(const DerivedSignal *derived);
double derived_signal_take(DerivedSignal *derived);

/* Lowers what is settled to the earliest sample that is still to come out. */
void derived_signal_lower_watermark(const DerivedSignal *derived, Watermark *watermark);

/* Its signals are the derivation's inputs. */
Joiner *derived_signal_joiner(const DerivedSignal *derived);

/* Smooths what waits with the samples that there are. If it `ends`, the next begins afresh. */
void derived_signal_drain(DerivedSignal *derived, bool ends);

#endif

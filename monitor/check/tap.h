/* A value that a check does not take as it comes: it is computed from some of the stream's signals,
 * or smoothed, or both. It has a sample wherever an input has one, which may come out later. */
#ifndef SKORO_TAP_H
#define SKORO_TAP_H

#include "joiner.h"
#include "monitor/config/derivation.h"

typedef struct Tap Tap;

typedef struct {
    const Derivation *derivation;
    bool holds; /* an input keeps its value until its next sample */
    double smooth, wrap;
    size_t limit; /* of the samples that wait at each step */

    /* Turns a sample into the number that is compared, or NaN. Where a formula has refused one of
     * its inputs, it gets that input and its value; otherwise null. */
    double (*admit)(void *context, double time, double value, const DerivationInput *refused);
    void *context;
} TapSetup;

Tap *tap_create(const TapSetup *setup);

/* Takes null. */
void tap_destroy(Tap *tap);

/* False if too many samples waited, and some were dropped. */
bool tap_add(Tap *tap, const Point *point);

/* The time of the next sample that is ready, or infinity; and its value, which is NaN for a blank.
 */
double tap_next_time(const Tap *tap);
double tap_take(Tap *tap);

/* Lowers what is settled to the earliest sample that is still to come out. */
void tap_unsettle(const Tap *tap, Settled *settled);

/* Its signals are the derivation's inputs. */
Joiner *tap_joiner(const Tap *tap);

/* Smooths what waits with the samples that there are. If it `ends`, the next begins afresh. */
void tap_drain(Tap *tap, bool ends);

#endif

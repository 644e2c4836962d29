/* Draws one signal with a known fault from a seed, to test the diagnosis. Apart from that fault,
 * the system is the reference with some noise and a small lag. */
#ifndef SKORO_SUPPORT_PLANTED_H
#define SKORO_SUPPORT_PLANTED_H

#include "adapters/diagnosis.h"
#include "random.h"

typedef enum { PLANTED_WAVES, PLANTED_SETTLING, PLANTED_STEPS, PLANTED_SHAPES } PlantedShape;

enum { WAVES_PER_SIGNAL = 3, MAX_LEVELS_DRAWN = 64 };

/* The value tolerance is 1. */
typedef struct {
    PlantedShape shape;
    /* The constant that every shape is added to, and the waves. */
    double base, heights[WAVES_PER_SIGNAL], rates[WAVES_PER_SIGNAL], phases[WAVES_PER_SIGNAL];
    /* The steps, and the time constant with which they settle. */
    double level_times[MAX_LEVELS_DRAWN], levels[MAX_LEVELS_DRAWN], settling;

    double max_lag;    /* the time tolerance */
    double steps[2];   /* the time between each side's samples */
    double length;     /* of the run */
    double lag, noise; /* of the healthy system; the noise is a standard deviation */

    Diagnosis fault;    /* under FAULT_OTHER the system drifts, rings or wanders */
    double from, until; /* the span of the fault */
    size_t variant;     /* from 0 to 2: chooses among the forms of some faults */
} Planted;

void planted_draw(Planted *planted, FaultKind kind, Random *random);

double planted_reference(const Planted *planted, double time);
double planted_system(const Planted *planted, double time, Random *random);

#endif

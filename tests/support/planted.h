/* A signal drawn from a seed, whose system is noisy, a little late, and has one known fault. */
#ifndef SKORO_SUPPORT_PLANTED_H
#define SKORO_SUPPORT_PLANTED_H

#include "adapters/diagnosis.h"
#include "random.h"

typedef enum { PLANTED_WAVES, PLANTED_SETTLING, PLANTED_STEPS, PLANTED_SHAPES } PlantedShape;

enum { WAVES_PER_SIGNAL = 3, MAX_LEVELS_DRAWN = 64 };

/* The value tolerance is 1. */
typedef struct {
    PlantedShape shape;
    double base, heights[WAVES_PER_SIGNAL], rates[WAVES_PER_SIGNAL], phases[WAVES_PER_SIGNAL];
    double level_times[MAX_LEVELS_DRAWN], levels[MAX_LEVELS_DRAWN], settling;

    double max_lag, steps[2], length;
    double lag, noise;

    Diagnosis fault; /* under FAULT_OTHER it drifts, rings or wanders */
    double from, until;
    size_t variant;
} Planted;

void planted_draw(Planted *planted, FaultKind kind, Random *random);

double planted_reference(const Planted *planted, double time);
double planted_system(const Planted *planted, double time, Random *random);

#endif

/* A signal drawn from a seed, whose system is noisy, a little late, and has one known fault. */
#ifndef SKORO_PLANTED_H
#define SKORO_PLANTED_H

#include "adapters/diagnosis.h"
#include "random.h"

typedef enum { SHAPE_WAVES, SHAPE_SETTLING, SHAPE_STEPS, SHAPES } Shape;

enum { WAVES = 3, MOST_LEVELS_DRAWN = 64 };

/* The value tolerance is 1. */
typedef struct {
    Shape shape;
    double base, heights[WAVES], rates[WAVES], phases[WAVES];
    double level_times[MOST_LEVELS_DRAWN], levels[MOST_LEVELS_DRAWN], settling;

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

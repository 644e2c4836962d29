/* Maps samples into a space where one absolute tolerance means what the user asked for. */
#ifndef SKORO_SCALING_H
#define SKORO_SCALING_H

#include "skoro/skoro.h"

bool condition_is_needed(const SkoroOptions *options);
bool condition_has_angles(const SkoroOptions *options);

/* `previous` is the side's last conditioned row, or null for its first. */
void condition_row(const SkoroOptions *options, const double *values, const double *previous,
                   double *conditioned);

/* Undoes the relative map. An angle stays unwrapped. */
double condition_undo(const SkoroSignal *signal, double conditioned);

/* The whole turns to add to the system's angle that bring it nearest the reference's. */
double condition_turns_apart(const SkoroSignal *signal, double reference, double system);

#endif

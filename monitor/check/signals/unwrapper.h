/* Turns the samples of an angle into a continuous curve, so that a median can order them.
 *
 * Each sample normally follows the one before it the short way round. But the way to a bad sample
 * and the way back may together make a full turn, which would look like a step that no median
 * removes. So an angle that leaps away and soon leaps back continues on the turn that it left. */
#ifndef SKORO_SIGNALS_UNWRAPPER_H
#define SKORO_SIGNALS_UNWRAPPER_H

#include <stdbool.h>
#include <stddef.h>

/* Set `turn` and `patience`, and leave the rest zero. */
typedef struct {
    double turn;
    double patience; /* an angle that stays away for more seconds than this has really moved */

    size_t count; /* of the samples so far */
    double last_time, last, last_step;
    double usual_step; /* the last step that was not a leap */
    bool is_away;
    double left_at;  /* the time of the last sample before the leap */
    double expected; /* where the usual steps would have led since then */
} Unwrapper;

/* Returns the angle plus a whole number of turns. */
double unwrapper_add(Unwrapper *unwrapper, double time, double angle);

#endif

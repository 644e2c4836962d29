#include "rhythm.h"

static const Span NO_STEP = {NAN, NAN};

/* Takes a sample that does not keep the period. */
static void take_irregular(Rhythm *rhythm, double time, DropoutLimits limits)
{
    Span step = {rhythm->time, time};
    double length = time - rhythm->time;
    rhythm->time = time;
    if (!(length > 0))
        return;
    if (length > PERIODS_IN_DROPOUT * rhythm->period &&
        length - 2 * rhythm->period > limits.max_lag && !(length <= limits.max_gap)) {
        rhythm->long_step = step;
        rhythm->steady = rhythm->steady == STEADY_STEPS ? STEADY_STEPS : 0;
        return;
    }
    /* The period falls only by halves, so one burst of samples does not shorten it much. */
    rhythm->period = fmax(length, rhythm->period / 2);
    rhythm->steady = 0;
}

Span rhythm_take(Rhythm *rhythm, double time, DropoutLimits limits)
{
    Span pending = rhythm->long_step;
    double length = pending.until - pending.from, step = time - rhythm->time;
    if (rhythm->period == 0 && step > 0 && PERIODS_IN_DROPOUT * step < length)
        rhythm->period = step;
    if (rhythm_keep(rhythm, time)) {
        if (rhythm->steady < STEADY_STEPS)
            return NO_STEP;
        rhythm->long_step = NO_STEP;
        return pending;
    }
    if (!isnan(length))
        *rhythm = (Rhythm){rhythm->time, length, 0, NO_STEP};
    take_irregular(rhythm, time, limits);
    return NO_STEP;
}

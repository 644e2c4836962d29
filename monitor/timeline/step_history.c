#include "step_history.h"

#include "adapters/base/sort.h"

/* The newest stretch has the age 0. */
static Stretch stretch_at(const StepHistory *history, uint64_t age)
{
    return history->stretches[(history->count - 1 - age) % REMEMBERED_STRETCHES];
}

static uint64_t count_remembered(const StepHistory *history)
{
    return history->count < REMEMBERED_STRETCHES ? history->count : REMEMBERED_STRETCHES;
}

static double mean_step(Stretch stretch, Stretch next)
{
    return (next.from - stretch.from) / (double)(next.steps_before - stretch.steps_before);
}

/* Only the ends of a stretch are known exactly. */
static TimeInHistory find_in_stretch(Stretch stretch, Stretch next, double time, double *from,
                                     double *until)
{
    double steps = (double)(next.steps_before - stretch.steps_before),
           step = mean_step(stretch, next), position = (time - stretch.from) / step;
    double nearest = round(position), before = fmin(floor(position), steps - 1);
    if (time == stretch.from || time == next.from ||
        (nearest > 0 && nearest < steps && fabs(position - nearest) <= 2 * STEP_PRECISION))
        return TIME_SAMPLED;
    *from = stretch.from + before * step;
    *until = before + 1 < steps ? *from + step : next.from;
    return TIME_SKIPPED;
}

TimeInHistory step_history_find(const StepHistory *history, double time, double *from,
                                double *until)
{
    Stretch next = {history->until, history->steps};
    for (uint64_t age = 0; age < count_remembered(history) && time <= next.from; age++) {
        Stretch stretch = stretch_at(history, age);
        if (time >= stretch.from)
            return find_in_stretch(stretch, next, time, from, until);
        next = stretch;
    }
    return TIME_NOT_REMEMBERED;
}

double step_history_median(const StepHistory *history)
{
    double steps[RECENT_STEPS];
    size_t count = 0;
    Stretch next = {history->until, history->steps};
    for (uint64_t age = 0; count < RECENT_STEPS && count < history->steps; age++) {
        Stretch stretch = stretch_at(history, age);
        while (count < RECENT_STEPS && count < history->steps - stretch.steps_before)
            steps[count++] = mean_step(stretch, next);
        next = stretch;
    }
    sort_doubles(steps, count);
    return count > 0 ? steps[(count - 1) / 2] : INFINITY;
}

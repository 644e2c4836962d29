#include "unwrapper.h"

#include <math.h>

static bool is_leap(const Unwrapper *unwrapper, double step, double usual)
{
    return fabs(step - usual) > unwrapper->turn / 4;
}

static double follow(Unwrapper *unwrapper, double angle)
{
    double step = remainder(angle - unwrapper->last, unwrapper->turn);
    double value = unwrapper->last + step;
    /* The first step has no course to depart from, so it is a leap only if it is near half
     * a turn. */
    if (unwrapper->count == 1 && fabs(step) < unwrapper->turn * 3 / 8)
        unwrapper->usual_step = step;
    bool leaps = is_leap(unwrapper, step, unwrapper->usual_step);
    unwrapper->is_away &= unwrapper->last_time - unwrapper->left_at <= unwrapper->patience;
    if (unwrapper->is_away) {
        unwrapper->expected += unwrapper->usual_step;
        double miss = remainder(angle - unwrapper->expected, unwrapper->turn);
        /* An angle that has stopped also departs from its usual steps, but it is not
         * coming back. */
        bool moves = fabs(step) > unwrapper->turn / 8;
        unwrapper->is_away = !(leaps && moves && !is_leap(unwrapper, miss, 0));
        value = unwrapper->is_away ? value : unwrapper->expected + miss;
    } else if (leaps && is_leap(unwrapper, step, unwrapper->last_step)) {
        unwrapper->is_away = true;
        unwrapper->left_at = unwrapper->last_time;
        unwrapper->expected = unwrapper->last + unwrapper->usual_step;
    } else {
        unwrapper->usual_step = step;
    }
    unwrapper->last_step = step;
    return value;
}

double unwrapper_add(Unwrapper *unwrapper, double time, double angle)
{
    unwrapper->last = unwrapper->count > 0 ? follow(unwrapper, angle) : angle;
    unwrapper->last_time = time;
    unwrapper->count++;
    return unwrapper->last;
}

#include "value_range.h"

#include <float.h>

#include "skoro/analysis.h"

/* libskoro allows this much for rounding, and for following a relative tolerance. */
static const double MARGIN = 1 + 1e-8, RELATIVE_MARGIN = 1.005;

static uint64_t state_bit(const EdgeLimits *limits, size_t signal, double level)
{
    if (!state_levels_holds_states(limits->state_levels, signal) || level == LEVEL_OF_CHANGE)
        return 0;
    return UINT64_C(1) << state_levels_place(limits->state_levels, signal, level) % 64;
}

ValueRange value_range_of(const EdgeLimits *limits, size_t signal, double value)
{
    return (ValueRange){value, value, state_bit(limits, signal, value)};
}

double value_range_excess(const ValueRange *range, const EdgeLimits *limits, size_t signal,
                          double value)
{
    const SkoroSignal *own = &limits->config->signals[signal];
    double allowed = limits->threshold * own->tolerance * MARGIN;
    if (range->low > range->high)
        return INFINITY;
    /* libskoro too finds that two states lie half a step apart, since both pass the
     * level between. */
    if (state_levels_holds_states(limits->state_levels, signal))
        return (state_bit(limits, signal, value) & ~range->states) == 0
                   ? 0
                   : state_levels_step(limits->state_levels, signal) / 2 - allowed;
    double middle = range->low / 2 + range->high / 2;
    if (own->wrap > 0)
        value = middle + remainder(value - middle, own->wrap);
    double distance = value > middle ? value - range->high : range->low - value;
    if (own->relative > 0 && distance > allowed) {
        double toward = (value > middle ? -limits->threshold : limits->threshold) * RELATIVE_MARGIN;
        allowed = fabs(skoro_signal_offset(own, value, toward) - value);
    }
    return distance - allowed - 8 * DBL_EPSILON * fabs(value);
}

bool value_ranges_meet(const ValueRange *own, const ValueRange *other, const EdgeLimits *limits,
                       size_t signal)
{
    return own->low <= own->high &&
           value_range_excess(other, limits, signal, fmin(own->high, fmax(own->low, other->low))) <=
               0;
}

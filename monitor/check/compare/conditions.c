#include "conditions.h"

static Span widened_from(const PairProgress *progress, SkoroSide side, double max_lag, double time)
{
    double shift = progress->shifts[side];
    Span span = exclusions_from(&progress->runs[side]->exclusions, time - shift - max_lag);
    return (Span){span.from + shift - max_lag, span.until + shift + max_lag};
}

Span conditions_first_excluded(const PairProgress *progress, double max_lag, Span span)
{
    Span first = {INFINITY, INFINITY};
    for (SkoroSide side = 0; side < 2; side++) {
        Span own = widened_from(progress, side, max_lag, span.from);
        first = own.from <= span.until && own.from < first.from ? own : first;
    }
    for (double reached = -INFINITY; reached < first.until && first.until < span.until;) {
        reached = first.until;
        for (SkoroSide side = 0; side < 2; side++) {
            Span next = widened_from(progress, side, max_lag, reached + time_rounding_at(reached));
            if (next.from <= reached + time_rounding_at(reached))
                first.until = fmax(first.until, next.until);
        }
    }
    return first;
}

double conditions_first_wanted(const PairProgress *progress, double max_lag, Span span)
{
    Span excluded = conditions_first_excluded(progress, max_lag, span);
    return excluded.from > span.from     ? span.from
           : excluded.until < span.until ? excluded.until
                                         : NAN;
}

double conditions_known_until(const PairProgress *progress, double max_lag)
{
    double known = INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = progress->runs[side];
        if (run->has_condition && !run->is_over)
            known = fmin(known, run->condition_known_until + progress->shifts[side] - max_lag);
    }
    return known;
}

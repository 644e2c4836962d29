#include "replay_mark.h"

ReplayMark replay_mark_of(const Runs *runs)
{
    ReplayMark mark = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = runs_newest(runs, side);
        if (!run)
            continue;
        mark.sides[side].run = run->number;
        mark.sides[side].points = run->points;
        mark.sides[side].time = run->received.until;
    }
    return mark;
}

static bool is_passed_on(const ReplayMark *mark, const CheckConfig *config, const Runs *runs,
                         const PairProgress *progress, SkoroSide side)
{
    const Run *front = runs_front(runs, side);
    if (!front || mark->sides[side].run != front->number)
        return !front || mark->sides[side].run < front->number;
    /* A trigger may have held the run's first points back. */
    double time = mark->sides[side].points > 0 ? mark->sides[side].time : front->received.from,
           needed_until = time + config->horizon + config->settle;
    if (front->points == 0 || needed_until < front->bounds.from)
        return true;
    if (!progress->is_open)
        return false;
    /* The mark lies beyond the check's `until`, and all before that has been compared. */
    if (time > front->bounds.until && pair_is_exhausted(progress, 0) &&
        pair_is_exhausted(progress, 1))
        return true;
    needed_until += progress->shifts[side];
    return progress->reached[0] >= needed_until && progress->reached[1] >= needed_until;
}

bool replay_mark_is_passed(const ReplayMark *mark, const CheckConfig *config, const Runs *runs,
                           const PairProgress *progress)
{
    return is_passed_on(mark, config, runs, progress, 0) &&
           is_passed_on(mark, config, runs, progress, 1);
}

bool replay_mark_is_final(const ReplayMark *mark, const CheckConfig *config,
                          const PairProgress *progress)
{
    if (!progress->is_open || progress->is_behind)
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = progress->runs[side], *other = progress->runs[!side];
        double behind = other->received.until - own->received.until + (other->epoch - own->epoch);
        if (own->has_ended || own->number != mark->sides[side].run ||
            own->points != mark->sides[side].points ||
            behind > check_config_max_lag(config) + run_step_allowance(own))
            return false;
    }
    return true;
}

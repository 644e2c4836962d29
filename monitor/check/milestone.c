#include "milestone.h"

Milestone milestone_of(const Runs *runs)
{
    Milestone milestone = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = runs_newest(runs, side);
        if (!run)
            continue;
        milestone.sides[side].run = run->number;
        milestone.sides[side].points = run->points;
        milestone.sides[side].time = run->heard.until;
    }
    return milestone;
}

static bool is_passed_on(const Milestone *milestone, const Footing *footing, SkoroSide side)
{
    const Run *front = runs_front(footing->runs, side);
    if (!front || milestone->sides[side].run != front->number)
        return !front || milestone->sides[side].run < front->number;
    const PairProgress *progress = footing->progress;
    /* A trigger may have held the run's first points back. */
    double time =
               milestone->sides[side].points > 0 ? milestone->sides[side].time : front->heard.from,
           needed_until = time + footing->config->horizon + footing->config->settle;
    if (front->points == 0 || needed_until < front->bounds.from)
        return true;
    if (!progress->is_open)
        return false;
    if (time > front->bounds.until && pair_is_exhausted(progress, 0) &&
        pair_is_exhausted(progress, 1))
        return true;
    needed_until += progress->shifts[side];
    return progress->reached[0] >= needed_until && progress->reached[1] >= needed_until;
}

bool milestone_is_passed(const Milestone *milestone, const Footing *footing)
{
    return is_passed_on(milestone, footing, 0) && is_passed_on(milestone, footing, 1);
}

bool milestone_is_final(const Milestone *milestone, const Footing *footing)
{
    const PairProgress *progress = footing->progress;
    if (!progress->is_open || progress->is_behind)
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = progress->runs[side], *other = progress->runs[!side];
        double behind = other->heard.until - own->heard.until + (other->epoch - own->epoch);
        if (own->has_ended || own->number != milestone->sides[side].run ||
            own->points != milestone->sides[side].points ||
            behind > check_config_slack(footing->config) + run_step_allowance(own))
            return false;
    }
    return true;
}

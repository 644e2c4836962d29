#include "replay_mark.h"

ReplayMark replay_mark_of(const Runs *runs)
{
    ReplayMark replay_mark = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = runs_newest(runs, side);
        if (!run)
            continue;
        replay_mark.sides[side].run = run->number;
        replay_mark.sides[side].points = run->points;
        replay_mark.sides[side].time = run->received.until;
    }
    return replay_mark;
}

static bool is_passed_on(const ReplayMark *replay_mark, const CheckProgress *check_progress,
                         SkoroSide side)
{
    const Run *front = runs_front(check_progress->runs, side);
    if (!front || replay_mark->sides[side].run != front->number)
        return !front || replay_mark->sides[side].run < front->number;
    const PairProgress *progress = check_progress->progress;
    /* A trigger may have held the run's first points back. */
    double time = replay_mark->sides[side].points > 0 ? replay_mark->sides[side].time
                                                      : front->received.from,
           needed_until = time + check_progress->config->horizon + check_progress->config->settle;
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

bool replay_mark_is_passed(const ReplayMark *replay_mark, const CheckProgress *check_progress)
{
    return is_passed_on(replay_mark, check_progress, 0) &&
           is_passed_on(replay_mark, check_progress, 1);
}

bool replay_mark_is_final(const ReplayMark *replay_mark, const CheckProgress *check_progress)
{
    const PairProgress *progress = check_progress->progress;
    if (!progress->is_open || progress->is_behind)
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = progress->runs[side], *other = progress->runs[!side];
        double behind = other->received.until - own->received.until + (other->epoch - own->epoch);
        if (own->has_ended || own->number != replay_mark->sides[side].run ||
            own->points != replay_mark->sides[side].points ||
            behind > check_config_max_lag(check_progress->config) + run_step_allowance(own))
            return false;
    }
    return true;
}

#include "trigger.h"

#include "adapters/base/memory.h"
#include "recent.h"

struct Trigger {
    TriggerSetup setup;
    Recent *recent;
    double *latest; /* of the condition's inputs */
    double *values; /* one row */
    bool is_waiting, follows_hole;
    bool is_periodic;    /* some input of the condition is */
    double first;        /* the earliest time of the run */
    double judged_until; /* the condition's last sample in the run */
    double front;        /* the latest time of the run */
    double origin;
};

Trigger *trigger_create(const TriggerSetup *setup)
{
    Trigger *trigger = allocate(1, sizeof *trigger);
    *trigger = (Trigger){*setup, .latest = allocate(setup->condition->count, sizeof(double)),
                         .values = allocate(setup->signals, sizeof(double))};
    for (size_t k = 0; k < setup->condition->count; k++)
        trigger->is_periodic |= !setup->condition->inputs[k].on_change;
    trigger_reset(trigger);
    return trigger;
}

void trigger_reset(Trigger *trigger)
{
    const TriggerSetup *setup = &trigger->setup;
    recent_destroy(trigger->recent);
    trigger->recent = recent_create(setup->signals, setup->on_change, setup->memory, setup->limit);
    for (size_t k = 0; k < setup->condition->count; k++)
        trigger->latest[k] = NAN;
    trigger->is_waiting = false;
}

void trigger_destroy(Trigger *trigger)
{
    if (!trigger)
        return;
    recent_destroy(trigger->recent);
    free(trigger->latest);
    free(trigger->values);
    free(trigger);
}

static bool is_on_change(const Trigger *trigger, size_t signal)
{
    return trigger->setup.on_change && trigger->setup.on_change[signal];
}

/* A topic may lead the condition, so only what that has judged is known to be before the origin. */
static void note_wait(Trigger *trigger, double time, bool is_judged)
{
    double before = fmax(0, trigger->judged_until - trigger->first);
    trigger->first = fmin(trigger->first, time);
    if (is_judged)
        trigger->judged_until = fmax(trigger->judged_until, time);
    double seconds = trigger->judged_until - trigger->first - before;
    if (trigger->setup.wait && seconds > 0)
        trigger->setup.wait(trigger->setup.context, seconds);
}

static void open_with_empty_point(Trigger *trigger)
{
    const TriggerSetup *setup = &trigger->setup;
    for (size_t k = 0; k < setup->signals; k++)
        trigger->values[k] = absent_value();
    setup->point(setup->context, &(Point){setup->offset, trigger->values, {-INFINITY, -INFINITY}});
}

void trigger_end_run(Trigger *trigger, Origin origin)
{
    if (!trigger->is_waiting)
        return;
    trigger->is_waiting = false;
    note_wait(trigger, trigger->front, true);
    trigger->setup.decide(trigger->setup.context, origin);
    open_with_empty_point(trigger);
}

void trigger_begin_run(Trigger *trigger, const RunStart *run)
{
    const Derivation *condition = trigger->setup.condition;
    for (size_t k = 0; k < condition->count; k++)
        trigger->latest[k] = condition->inputs[k].on_change ? trigger->latest[k] : NAN;
    recent_forget(trigger->recent);
    trigger->is_waiting = true;
    trigger->follows_hole = run->lost > 0 || run->is_under_way;
    trigger->judged_until = -INFINITY;
    trigger->first = trigger->front = NAN;
}

static double place(const Trigger *trigger, double time)
{
    return time_after(time, trigger->origin) + trigger->setup.offset;
}

/* Of a point before the origin, only the changes still count. */
static void pass_on(Trigger *trigger, const Point *point)
{
    Point placed = {place(trigger, fmax(point->time, trigger->origin)), point->values,
                    point->settled};
    trigger_place_settled(trigger, &placed.settled);
    bool has_any = point->time >= trigger->origin;
    for (size_t k = 0; point->time < trigger->origin && k < trigger->setup.signals; k++) {
        trigger->values[k] = is_on_change(trigger, k) ? point->values[k] : absent_value();
        has_any |= !is_absent(trigger->values[k]);
        placed.values = trigger->values;
    }
    if (has_any)
        trigger->setup.point(trigger->setup.context, &placed);
}

static void pass_hole_on(const Trigger *trigger, Hole hole)
{
    if (!trigger->setup.hole || !(fmax(hole.from, hole.until) > trigger->origin))
        return;
    hole.from = place(trigger, fmax(hole.from, trigger->origin));
    hole.until = place(trigger, fmax(hole.until, trigger->origin));
    trigger->setup.hole(trigger->setup.context, &hole);
}

static void fire(Trigger *trigger, double time)
{
    trigger->origin = time;
    trigger->is_waiting = false;
    trigger->setup.decide(trigger->setup.context,
                          trigger->follows_hole ? ORIGIN_IN_HOLE : ORIGIN_KNOWN);
    recent_drop_before(trigger->recent, time);
    /* A hole may span the origin, and counts only in a run that has begun. */
    if (trigger->setup.hole && recent_has_holes(trigger->recent))
        open_with_empty_point(trigger);
    Point point;
    for (size_t k = 0; recent_at(trigger->recent, k, &point); k++) {
        for (Hole hole; recent_take_hole(trigger->recent, k, &hole);)
            pass_hole_on(trigger, hole);
        pass_on(trigger, &point);
    }
    recent_forget(trigger->recent);
}

void trigger_add(Trigger *trigger, const Point *point)
{
    const TriggerSetup *setup = &trigger->setup;
    double value = derivation_follow(setup->condition, trigger->latest, point->values);
    trigger->front = fmax(trigger->front, point->time);
    if (!trigger->is_waiting) {
        pass_on(trigger, point);
        recent_hold(trigger->recent, point->values);
        return;
    }
    /* A condition that is sent on change tells nothing of how far it has got. */
    recent_add(trigger->recent, point, trigger->is_periodic ? trigger->judged_until : INFINITY);
    note_wait(trigger, point->time, !is_absent(value));
    if (is_absent(value))
        return;
    if (value != 0 && !isnan(value))
        fire(trigger, point->time);
    trigger->follows_hole = false;
}

static bool hides_condition(const Trigger *trigger, const Hole *hole)
{
    const Derivation *condition = trigger->setup.condition;
    bool is_in_inputs = !hole->signals;
    for (size_t k = 0; !is_in_inputs && k < condition->count; k++)
        is_in_inputs = !is_absent(hole->signals[condition->inputs[k].column]);
    return is_in_inputs;
}

void trigger_add_hole(Trigger *trigger, const Hole *hole)
{
    if (!trigger->is_waiting) {
        pass_hole_on(trigger, *hole);
        return;
    }
    trigger->follows_hole |= hides_condition(trigger, hole);
    /* What a topic that leads has sent, and what it has lost, may yet lie after the origin. */
    if (hole->cause == HOLE_SET_BACK)
        recent_forget(trigger->recent);
    else
        recent_add_hole(trigger->recent, hole);
}

bool trigger_place_settled(const Trigger *trigger, Settled *settled)
{
    /* A sample's own time is settled by one that is a hair later, which rounding must not undo. */
    double on_change = place(trigger, settled->on_change);
    if (settled->on_change > trigger->front && on_change == place(trigger, trigger->front))
        on_change = nextafter(on_change, INFINITY);
    *settled = (Settled){place(trigger, settled->periodic), on_change};
    return !trigger->is_waiting;
}

void trigger_memo(Trigger *trigger, Memo *memo)
{
    memo_flag(memo, &trigger->is_waiting);
    memo_flag(memo, &trigger->follows_hole);
    memo_real(memo, &trigger->first);
    memo_real(memo, &trigger->judged_until);
    memo_real(memo, &trigger->front);
    memo_real(memo, &trigger->origin);
    for (size_t k = 0; k < trigger->setup.condition->count; k++)
        memo_value(memo, &trigger->latest[k]);
}

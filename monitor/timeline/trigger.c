#include "trigger.h"

#include "adapters/base/memory.h"
#include "replay_buffer.h"

struct Trigger {
    TriggerSetup setup;
    ReplayBuffer *replay_buffer;
    double *latest; /* of the condition's inputs */
    double *values; /* one row */
    bool is_waiting, follows_gap;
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
    replay_buffer_destroy(trigger->replay_buffer);
    trigger->replay_buffer =
        replay_buffer_create(setup->signals, setup->on_change, setup->memory, setup->limit);
    for (size_t k = 0; k < setup->condition->count; k++)
        trigger->latest[k] = NAN;
    trigger->is_waiting = false;
}

void trigger_destroy(Trigger *trigger)
{
    if (!trigger)
        return;
    replay_buffer_destroy(trigger->replay_buffer);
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

void trigger_end_run(Trigger *trigger, TriggerResult origin)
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
    replay_buffer_forget(trigger->replay_buffer);
    trigger->is_waiting = true;
    trigger->follows_gap = run->lost > 0 || run->is_under_way;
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
                    point->watermark};
    trigger_shift_watermark(trigger, &placed.watermark);
    bool has_any = point->time >= trigger->origin;
    for (size_t k = 0; point->time < trigger->origin && k < trigger->setup.signals; k++) {
        trigger->values[k] = is_on_change(trigger, k) ? point->values[k] : absent_value();
        has_any |= !is_absent(trigger->values[k]);
        placed.values = trigger->values;
    }
    if (has_any)
        trigger->setup.point(trigger->setup.context, &placed);
}

static void pass_gap_on(const Trigger *trigger, Gap gap)
{
    if (!trigger->setup.gap || !(fmax(gap.from, gap.until) > trigger->origin))
        return;
    gap.from = place(trigger, fmax(gap.from, trigger->origin));
    gap.until = place(trigger, fmax(gap.until, trigger->origin));
    trigger->setup.gap(trigger->setup.context, &gap);
}

static void fire(Trigger *trigger, double time)
{
    trigger->origin = time;
    trigger->is_waiting = false;
    trigger->setup.decide(trigger->setup.context,
                          trigger->follows_gap ? TRIGGER_IN_GAP : TRIGGER_FOUND);
    replay_buffer_drop_before(trigger->replay_buffer, time);
    /* A hole may span the origin, and counts only in a run that has begun. */
    if (trigger->setup.gap && replay_buffer_has_gaps(trigger->replay_buffer))
        open_with_empty_point(trigger);
    Point point;
    for (size_t k = 0; replay_buffer_at(trigger->replay_buffer, k, &point); k++) {
        for (Gap gap; replay_buffer_take_gap(trigger->replay_buffer, k, &gap);)
            pass_gap_on(trigger, gap);
        pass_on(trigger, &point);
    }
    replay_buffer_forget(trigger->replay_buffer);
}

void trigger_add(Trigger *trigger, const Point *point)
{
    const TriggerSetup *setup = &trigger->setup;
    double value = derivation_follow(setup->condition, trigger->latest, point->values);
    trigger->front = fmax(trigger->front, point->time);
    if (!trigger->is_waiting) {
        pass_on(trigger, point);
        replay_buffer_hold(trigger->replay_buffer, point->values);
        return;
    }
    /* A condition that is sent on change tells nothing of how far it has got. */
    replay_buffer_add(trigger->replay_buffer, point,
                      trigger->is_periodic ? trigger->judged_until : INFINITY);
    note_wait(trigger, point->time, !is_absent(value));
    if (is_absent(value))
        return;
    if (value != 0 && !isnan(value))
        fire(trigger, point->time);
    trigger->follows_gap = false;
}

static bool hides_condition(const Trigger *trigger, const Gap *gap)
{
    const Derivation *condition = trigger->setup.condition;
    bool is_in_inputs = !gap->signals;
    for (size_t k = 0; !is_in_inputs && k < condition->count; k++)
        is_in_inputs = !is_absent(gap->signals[condition->inputs[k].column]);
    return is_in_inputs;
}

void trigger_add_gap(Trigger *trigger, const Gap *gap)
{
    if (!trigger->is_waiting) {
        pass_gap_on(trigger, *gap);
        return;
    }
    trigger->follows_gap |= hides_condition(trigger, gap);
    /* What a topic that leads has sent, and what it has lost, may yet lie after the origin. */
    if (gap->cause == GAP_CLOCK_BACK)
        replay_buffer_forget(trigger->replay_buffer);
    else
        replay_buffer_add_gap(trigger->replay_buffer, gap);
}

bool trigger_shift_watermark(const Trigger *trigger, Watermark *watermark)
{
    /* A sample's own time is settled by one that is a hair later, which rounding must not undo. */
    double on_change = place(trigger, watermark->on_change);
    if (watermark->on_change > trigger->front && on_change == place(trigger, trigger->front))
        on_change = nextafter(on_change, INFINITY);
    *watermark = (Watermark){place(trigger, watermark->periodic), on_change};
    return !trigger->is_waiting;
}

static const SavedField TRIGGER_FIELDS[] = {
    SAVED(Trigger, is_waiting),
    SAVED(Trigger, follows_gap),
    SAVED(Trigger, first),
    SAVED(Trigger, judged_until),
    SAVED(Trigger, front),
    SAVED(Trigger, origin),
    {0},
};

void trigger_serialize(Trigger *trigger, SavedState *saved)
{
    saved_state_fields(saved, TRIGGER_FIELDS, trigger);
    saved_state_values(saved, trigger->latest, trigger->setup.condition->count);
}

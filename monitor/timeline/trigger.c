#include "trigger.h"

#include "adapters/base/memory.h"
#include "replay_buffer.h"

struct Trigger {
    TriggerSetup setup;
    ReplayBuffer *pending;  /* the points that may turn out to lie after the origin */
    double *latest;         /* the last value of each input of the condition */
    double *values;         /* scratch memory for one point */
    bool is_waiting;        /* the condition has not yet held in this run */
    bool follows_gap;       /* samples are missing since the condition was last evaluated */
    bool has_value;         /* the condition has been a number in this run */
    bool is_periodic;       /* at least one input of the condition is not sent on change */
    double first;           /* the earliest time of the run */
    double evaluated_until; /* the time of the condition's last sample in the run */
    double front;           /* the latest time of the run */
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
    replay_buffer_destroy(trigger->pending);
    trigger->pending = replay_buffer_create(setup->signals, setup->on_change,
                                            setup->max_lead + setup->lead_in, setup->limit);
    for (size_t k = 0; k < setup->condition->count; k++)
        trigger->latest[k] = NAN;
    trigger->is_waiting = false;
}

void trigger_destroy(Trigger *trigger)
{
    if (!trigger)
        return;
    replay_buffer_destroy(trigger->pending);
    free(trigger->latest);
    free(trigger->values);
    free(trigger);
}

static bool is_on_change(const Trigger *trigger, size_t signal)
{
    return trigger->setup.on_change && trigger->setup.on_change[signal];
}

/* Reports the further time that is known to lie before the origin. A topic may lead the condition,
 * so that is only the time up to the condition's last sample. */
static void note_wait(Trigger *trigger, double time, bool is_evaluated)
{
    double before = fmax(0, trigger->evaluated_until - trigger->first);
    trigger->first = fmin(trigger->first, time);
    if (is_evaluated)
        trigger->evaluated_until = fmax(trigger->evaluated_until, time);
    double seconds = trigger->evaluated_until - trigger->first - before;
    if (trigger->setup.report_wait && seconds > 0)
        trigger->setup.report_wait(trigger->setup.context, seconds);
}

static void emit_empty_point(Trigger *trigger)
{
    const TriggerSetup *setup = &trigger->setup;
    for (size_t k = 0; k < setup->signals; k++)
        trigger->values[k] = absent_value();
    setup->point(setup->context, &(Point){setup->offset, trigger->values, {-INFINITY, -INFINITY}});
}

void trigger_end_run(Trigger *trigger, TriggerResult result)
{
    if (!trigger->is_waiting)
        return;
    trigger->is_waiting = false;
    note_wait(trigger, trigger->front, true);
    trigger->setup.report_result(trigger->setup.context, result);
    emit_empty_point(trigger);
}

void trigger_begin_run(Trigger *trigger, const RunStart *run)
{
    const Derivation *condition = trigger->setup.condition;
    for (size_t k = 0; k < condition->count; k++)
        trigger->latest[k] = condition->inputs[k].on_change ? trigger->latest[k] : NAN;
    replay_buffer_clear(trigger->pending);
    trigger->is_waiting = true;
    trigger->has_value = false;
    trigger->follows_gap = run->lost > 0 || run->is_under_way;
    trigger->evaluated_until = -INFINITY;
    trigger->first = trigger->front = NAN;
}

static double shifted(const Trigger *trigger, double time)
{
    return rounded_time_since(time, trigger->origin) + trigger->setup.offset;
}

static void emit_lead_in(const Trigger *trigger, const Point *point)
{
    if (point->time >= trigger->origin || point->time < trigger->origin - trigger->setup.lead_in)
        return;
    Point moved = {shifted(trigger, point->time), point->values, point->watermark};
    trigger_shift_watermark(trigger, &moved.watermark);
    if (moved.time < trigger->setup.offset)
        trigger->setup.lead_in_point(trigger->setup.context, &moved);
}

/* A point before the origin keeps only its changes, whose values still hold at the origin. */
static void emit_point(Trigger *trigger, const Point *point)
{
    Point moved = {shifted(trigger, fmax(point->time, trigger->origin)), point->values,
                   point->watermark};
    trigger_shift_watermark(trigger, &moved.watermark);
    bool has_value = point->time >= trigger->origin;
    for (size_t k = 0; point->time < trigger->origin && k < trigger->setup.signals; k++) {
        trigger->values[k] = is_on_change(trigger, k) ? point->values[k] : absent_value();
        has_value |= !is_absent(trigger->values[k]);
        moved.values = trigger->values;
    }
    if (has_value)
        trigger->setup.point(trigger->setup.context, &moved);
}

static void emit_gap(const Trigger *trigger, Gap gap)
{
    if (!trigger->setup.gap || !(fmax(gap.from, gap.until) > trigger->origin))
        return;
    gap.from = shifted(trigger, fmax(gap.from, trigger->origin));
    gap.until = shifted(trigger, fmax(gap.until, trigger->origin));
    trigger->setup.gap(trigger->setup.context, &gap);
}

static void fire(Trigger *trigger, double time)
{
    trigger->origin = time;
    trigger->is_waiting = false;
    trigger->setup.report_result(trigger->setup.context,
                                 trigger->follows_gap ? TRIGGER_IN_GAP : TRIGGER_FOUND);
    Point point;
    replay_buffer_drop_before(trigger->pending, time - trigger->setup.lead_in);
    for (size_t k = 0; replay_buffer_at(trigger->pending, k, &point); k++)
        emit_lead_in(trigger, &point);
    replay_buffer_drop_before(trigger->pending, time);
    /* A gap may span the origin, and a check counts a gap only once the run has a point. */
    if (trigger->setup.gap && replay_buffer_has_gaps(trigger->pending))
        emit_empty_point(trigger);
    for (size_t k = 0; replay_buffer_at(trigger->pending, k, &point); k++) {
        for (Gap gap; replay_buffer_take_gap(trigger->pending, k, &gap);)
            emit_gap(trigger, gap);
        emit_point(trigger, &point);
    }
    replay_buffer_clear(trigger->pending);
}

void trigger_add(Trigger *trigger, const Point *point)
{
    const TriggerSetup *setup = &trigger->setup;
    double value = derivation_value_at_row(setup->condition, trigger->latest, point->values);
    trigger->front = fmax(trigger->front, point->time);
    if (!trigger->is_waiting) {
        emit_lead_in(trigger, point);
        emit_point(trigger, point);
        replay_buffer_note_changes(trigger->pending, point->values);
        return;
    }
    /* A condition that is sent on change does not show how far it has got, so `max_lead` alone
     * decides which points are kept. */
    replay_buffer_add(trigger->pending, point,
                      trigger->is_periodic ? trigger->evaluated_until - setup->lead_in : INFINITY);
    note_wait(trigger, point->time, !is_absent(value));
    if (is_absent(value))
        return;
    if (value != 0 && !isnan(value))
        fire(trigger, point->time);
    /* The condition may have turned true where it could not be computed. */
    trigger->follows_gap = isnan(value) && trigger->has_value;
    trigger->has_value |= !isnan(value);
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
        /* The step that led to the origin has lost a sample, which may be the true origin. */
        if (trigger->setup.gap && gap->until == trigger->origin && gap->cause == GAP_LOST_SAMPLES &&
            hides_condition(trigger, gap))
            trigger->setup.gap(trigger->setup.context,
                               &(Gap){GAP_LATE_SAMPLE, trigger->setup.offset, trigger->setup.offset,
                                      .is_allowed = gap->is_allowed});
        emit_gap(trigger, *gap);
        return;
    }
    trigger->follows_gap |= hides_condition(trigger, gap);
    /* The points and gaps of a topic that leads may turn out to lie after the origin. */
    if (gap->cause == GAP_CLOCK_BACK)
        replay_buffer_clear(trigger->pending);
    else
        replay_buffer_add_gap(trigger->pending, gap);
}

bool trigger_shift_watermark(const Trigger *trigger, Watermark *watermark)
{
    /* A watermark that is just after the last point must still be after it once both are
     * rounded. */
    double on_change = shifted(trigger, watermark->on_change);
    if (watermark->on_change > trigger->front && on_change == shifted(trigger, trigger->front))
        on_change = nextafter(on_change, INFINITY);
    *watermark = (Watermark){shifted(trigger, watermark->periodic), on_change};
    return !trigger->is_waiting;
}

bool trigger_shift_intact_span(const Trigger *trigger, IntactSpan *span)
{
    *span = (IntactSpan){-INFINITY, shifted(trigger, span->until)};
    return !trigger->is_waiting;
}

static const SavedField TRIGGER_FIELDS[] = {
    SAVED(Trigger, is_waiting),
    SAVED(Trigger, follows_gap),
    SAVED(Trigger, first),
    SAVED(Trigger, evaluated_until),
    SAVED(Trigger, front),
    SAVED(Trigger, origin),
    {0},
};

void trigger_serialize(Trigger *trigger, SavedState *saved)
{
    saved_state_fields(saved, TRIGGER_FIELDS, trigger);
    saved_state_values(saved, trigger->latest, trigger->setup.condition->count);
}

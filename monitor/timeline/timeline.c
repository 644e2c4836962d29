#include "timeline.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"
#include "holes.h"
#include "order.h"

/* A signal is overdue in stream time only once this many of its own steps have passed. */
static const double STEPS_TO_MISS = 3;

struct Timeline {
    TimelineListener listener;
    bool *on_change;
    Standing standing;
    Circumstances known;
    SeqHabit *seq_habits; /* of each signal's topic; or just one, if they all share it */
    Order *order;
    Hearing hearing;
    Problem *last_rejection;
    double resumed_at;           /* when the stream began, or last came back from a pause */
    double mark_time, marked_at; /* where the stream stood at some moment, to be settled later */
    double periodic_time;        /* of the last sample that was no mere change */
    double recorded_time;        /* of a recording's last row in this run, or NaN */
};

static Settled settled_so_far(const Timeline *timeline)
{
    const Standing *standing = &timeline->standing;
    if (!standing->is_ordered)
        return (Settled){-INFINITY, standing->settled};
    double front = cursors_front(standing->cursors)->time;
    return (Settled){timeline->periodic_time,
                     standing->settled > front ? standing->settled : front};
}

static void unsettle(Timeline *timeline)
{
    timeline->periodic_time = timeline->standing.settled = -INFINITY;
    timeline->standing.leap_from = timeline->mark_time = NAN;
}

static void note_rejection(Timeline *timeline, RejectCause cause, const char *detail, double now)
{
    if (!timeline->last_rejection)
        timeline->last_rejection = allocate(1, sizeof(Problem));
    problem_set(timeline->last_rejection, "%s", detail);
    Hearing *hearing = &timeline->hearing;
    hearing->rejected++;
    hearing->rejected_at = now;
    hearing->last_cause = cause;
    hearing->last_rejection = timeline->last_rejection->text;
    if (timeline->listener.reject)
        timeline->listener.reject(timeline->listener.context, cause, detail);
}

static void refuse(Timeline *timeline, const Arrival *arrival, RejectCause cause, const char *why)
{
    const Standing *standing = &timeline->standing;
    Problem detail;
    if (standing->runs == 0)
        problem_set(&detail, "its stamp %.14g %s", stamp_seconds(arrival->sample.stamp), why);
    else
        problem_set(&detail, "its stamp t=%.14g %s, at t=%.14g",
                    standing->base.epoch + timebase_seconds(&standing->base, arrival->sample.stamp),
                    why, standing->base.epoch + cursors_front(standing->cursors)->time);
    note_rejection(timeline, cause, detail.text, arrival->at);
}

/* Each topic's first sample of the new run is the opener, or waits behind it. */
static void count_lost_on_each_topic(Timeline *timeline, const Sample *opener, RunStart *run)
{
    const Standing *standing = &timeline->standing;
    for (size_t k = 0; k < standing->signals; k++) {
        const Cursor *own = cursors_of_signal(standing->cursors, k);
        const Sample *first =
            is_absent(opener->values[k]) ? order_first_of(timeline->order, k) : opener;
        if (!first || timeline->on_change[k] || isnan(own->time) || own->shares_seq ||
            !doubt_has_label(standing, first))
            continue;
        uint64_t lost = holes_count_lost_between_runs(own, &timeline->seq_habits[k], first);
        /* The other topics may count on the same seq, and speak only where a run begins. */
        if (lost >= standing->signals) {
            run->lost = lost > run->lost ? lost : run->lost;
            run->missing = fmax(run->missing, (double)lost * own->step);
        }
    }
}

static void count_lost_between_runs(Timeline *timeline, const Sample *opener, RunStart *run)
{
    if (!timeline->standing.is_one_topic) {
        count_lost_on_each_topic(timeline, opener, run);
        return;
    }
    const Cursor *front = cursors_front(timeline->standing.cursors);
    run->is_under_way = holes_may_precede_run(front, timeline->seq_habits, opener);
    run->lost = holes_count_lost_between_runs(front, timeline->seq_habits, opener);
    run->missing = (double)run->lost * front->step;
    timeline->hearing.lost += run->lost;
}

static void begin_run(Timeline *timeline, const Arrival *arrival)
{
    Standing *standing = &timeline->standing;
    const Cursor *front = cursors_front(standing->cursors);
    if (arrival->sample.run) {
        if (!standing->past)
            standing->past = allocate(PAST_RUNS, sizeof *standing->past);
        standing->past[standing->runs % PAST_RUNS] =
            (PastRun){standing->label, standing->base.epoch, front->first, front->time};
        standing->label = *arrival->sample.run;
    }
    RunStart run = {standing->label, .until = NAN};
    count_lost_between_runs(timeline, &arrival->sample, &run);
    standing->runs++;
    timebase_start(&standing->base, arrival->sample.stamp);
    cursors_begin_run(standing->cursors);
    unsettle(timeline);
    timeline->known.run_began_at = arrival->at;
    run.epoch = standing->base.epoch;
    timeline_begin_run(timeline, &run);
}

static void set_back(Timeline *timeline, const Arrival *arrival, bool retracts)
{
    Standing *standing = &timeline->standing;
    double time = timebase_seconds(&standing->base, arrival->sample.stamp);
    double from = retracts ? standing->leap_from : cursors_front(standing->cursors)->time;
    cursors_set_back(standing->cursors, time);
    unsettle(timeline);
    timeline->listener.hole(timeline->listener.context,
                            &(Hole){HOLE_SET_BACK, from, time, fabs(time - from), false, NULL});
}

static void pass_on(Timeline *timeline, const Sample *sample, double time, double at, bool leads)
{
    Hearing *hearing = &timeline->hearing;
    if (!(hearing->heard_at - hearing->advanced_at <= timeline->known.config->stale_after / 2))
        timeline->resumed_at = hearing->heard_at;
    if (!(time <= cursors_of_sample(timeline->standing.cursors, sample)->time))
        hearing->advanced_at = hearing->heard_at;
    cursors_advance(timeline->standing.cursors, sample, time, at, leads);
    /* A change may come in the middle of a loss that only the next periodic sample will show. */
    if (!timeline->standing.has_changes || !cursors_only_change(timeline->standing.cursors, sample))
        timeline->periodic_time = cursors_front(timeline->standing.cursors)->time;
    hearing->accepted++;
    timeline->listener.point(timeline->listener.context,
                             &(Point){time, sample->values, settled_so_far(timeline)});
}

static void accept(Timeline *timeline, const Arrival *arrival)
{
    Standing *standing = &timeline->standing;
    const Sample *sample = &arrival->sample;
    const Cursor *front = cursors_front(standing->cursors);
    double time = timebase_seconds(&standing->base, sample->stamp);
    Hole hole;
    if (holes_find(standing, &timeline->known, arrival, time, &hole)) {
        timeline->known.has_dropped = false;
        timeline->listener.hole(timeline->listener.context, &hole);
    }
    if (sample->has_seq)
        timeline->hearing.lost += holes_count_lost(standing, sample);
    if (time - front->time > STEPS_IN_LEAP * front->step && front->step > 0) {
        standing->leap_from = front->time;
        standing->leap_to = time;
    }
    pass_on(timeline, sample, time, arrival->at, doubt_sets_pace(standing, sample));
}

static void apply(void *context, const Arrival *arrival, Fate fate)
{
    Timeline *timeline = context;
    switch (fate) {
    case FATE_LATE:
        refuse(timeline, arrival, REJECT_LATE, "is before the last one");
        return;
    case FATE_WILD:
        refuse(timeline, arrival, REJECT_WILD, "is far from its neighbours");
        return;
    case FATE_REPEATED:
        cursors_count(timeline->standing.cursors, &arrival->sample);
        refuse(timeline, arrival, REJECT_REPEATED,
               "comes with the seq or the values of an earlier sample");
        return;
    case FATE_BEGINS_RUN:
        begin_run(timeline, arrival);
        break;
    case FATE_SETS_BACK:
    case FATE_RETRACTS:
        set_back(timeline, arrival, fate == FATE_RETRACTS);
        break;
    default:
        break;
    }
    accept(timeline, arrival);
}

Timeline *timeline_create(const TimelineSetup *setup)
{
    const StreamConfig *config = setup->config;
    bool is_one_topic = config->topics.count <= 1 && !stream_has_placeholder(config, TOPIC_SIGNAL);
    Timeline *timeline = allocate(1, sizeof *timeline);
    *timeline = (Timeline){
        .listener = setup->listener,
        .on_change = allocate(setup->signals, sizeof(bool)),
        .seq_habits = allocate(is_one_topic ? 1 : setup->signals, sizeof(SeqHabit)),
        .standing = {.signals = setup->signals,
                     .base = {.from_first = config->from_first, .offset = config->time_offset},
                     .is_one_topic = is_one_topic,
                     .is_ordered = is_one_topic || setup->signals == 1},
        .known = {config, setup->is_model, setup->least_leap, .backlog_at = NAN, .outage_at = NAN},
        .hearing = {
            .first_heard_at = NAN, .heard_at = NAN, .advanced_at = NAN, .rejected_at = NAN}};
    for (size_t k = 0; k < setup->signals; k++) {
        timeline->on_change[k] = setup->on_change && setup->on_change[k];
        timeline->standing.has_changes |= timeline->on_change[k];
        timeline->hearing.is_periodic |= !timeline->on_change[k];
    }
    timeline->standing.has_periodic = timeline->hearing.is_periodic;
    timeline->recorded_time = NAN;
    unsettle(timeline);
    timeline->standing.cursors = cursors_create(setup->signals, timeline->on_change);
    timeline->order =
        order_create(&(OrderSetup){setup->signals, timeline->on_change, config->stale_after,
                                   config->buffer, apply, timeline},
                     &timeline->standing);
    return timeline;
}

void timeline_destroy(Timeline *timeline)
{
    if (!timeline)
        return;
    order_destroy(timeline->order);
    cursors_destroy(timeline->standing.cursors);
    free(timeline->standing.past);
    free(timeline->on_change);
    free(timeline->seq_habits);
    free(timeline->last_rejection);
    free(timeline);
}

static void hear(Timeline *timeline, double now)
{
    timeline->hearing.heard_at = now;
    if (isnan(timeline->hearing.first_heard_at))
        timeline->hearing.first_heard_at = now;
}

void timeline_reject(Timeline *timeline, RejectCause cause, const char *detail, double now)
{
    hear(timeline, now);
    note_rejection(timeline, cause, detail, now);
}

/* Nearly every sample is whole and one usual step on, and leaves nothing to decide. */
static bool is_routine(const Timeline *timeline, const Sample *sample, double time)
{
    const Standing *standing = &timeline->standing;
    const Cursor *front = cursors_front(standing->cursors);
    double step = time - front->time;
    return step > 0 && step <= STEPS_IN_HOLE * front->step &&
           !stream_is_gap(timeline->known.config, step) &&
           (!sample->has_seq || cursor_seq_advance(front, sample) == 1) && standing->is_ordered &&
           cursors_of_sample(standing->cursors, sample) == front && !timeline->known.has_dropped &&
           order_is_empty(timeline->order) && sample->is_complete &&
           doubt_has_label(standing, sample);
}

void timeline_take(Timeline *timeline, const Sample *sample, double now)
{
    hear(timeline, now);
    double time = timeline->standing.runs > 0
                      ? timebase_seconds(&timeline->standing.base, sample->stamp)
                      : NAN;
    if (is_routine(timeline, sample, time))
        pass_on(timeline, sample, time, now, true);
    else if (fabs((double)sample->stamp.ticks + sample->stamp.rest) < 1e300)
        order_take(timeline->order, sample, now);
    else
        note_rejection(timeline, REJECT_STAMP, "its stamp is too large to work with", now);
}

void timeline_note_backlog(Timeline *timeline, bool has_dropped, double now)
{
    timeline->known.backlog_at = now;
    timeline->known.has_dropped |= has_dropped;
}

void timeline_note_outage(Timeline *timeline, double now)
{
    timeline->known.outage_at = now;
}

/* Nothing shows that a change is on its way, so each is given a while to arrive. */
static void settle_changes(Timeline *timeline, double now)
{
    Standing *standing = &timeline->standing;
    if (!isnan(timeline->mark_time)) {
        if (now - timeline->marked_at < fmin(GRACE, timeline->known.config->stale_after / 4) ||
            order_holds_change(timeline->order))
            return;
        standing->settled = nextafter(timeline->mark_time, INFINITY);
        if (timeline->listener.settle)
            timeline->listener.settle(timeline->listener.context, settled_so_far(timeline));
    }
    timeline->mark_time = cursors_front(standing->cursors)->time;
    timeline->marked_at = now;
}

void timeline_tend(Timeline *timeline, double now)
{
    order_tend(timeline->order, now);
    if (timeline->standing.has_changes)
        settle_changes(timeline, now);
}

void timeline_finish(Timeline *timeline)
{
    order_tend(timeline->order, INFINITY);
}

void timeline_begin_run(Timeline *timeline, const RunStart *run)
{
    timeline->hearing.runs++;
    timeline->recorded_time = NAN;
    timeline->listener.begin_run(timeline->listener.context, run);
}

void timeline_add(Timeline *timeline, double time, const double *values)
{
    double from = timeline->recorded_time;
    if (stream_is_gap(timeline->known.config, time - from))
        timeline->listener.hole(timeline->listener.context,
                                &(Hole){HOLE_GAP, from, time, time - from, false, NULL});
    timeline->recorded_time = time;
    timeline->hearing.accepted++;
    timeline->listener.point(timeline->listener.context, &(Point){time, values, {time, time}});
}

void timeline_add_hole(Timeline *timeline, const Hole *hole)
{
    timeline->recorded_time = NAN;
    timeline->listener.hole(timeline->listener.context, hole);
}

const Hearing *timeline_hearing(const Timeline *timeline)
{
    return &timeline->hearing;
}

double timeline_front(const Timeline *timeline)
{
    return cursors_front(timeline->standing.cursors)->time;
}

double timeline_doubting_since(const Timeline *timeline)
{
    return order_waiting_since(timeline->order);
}

bool timeline_has_heard(const Timeline *timeline, size_t signal)
{
    return !isnan(cursors_of_signal(timeline->standing.cursors, signal)->advanced_at);
}

bool timeline_lacks(const Timeline *timeline, size_t signal, double *last)
{
    const Standing *standing = &timeline->standing;
    const Cursor *front = cursors_front(standing->cursors);
    const Cursor *own = cursors_of_signal(standing->cursors, signal);
    if (own == front || (timeline->on_change[signal] && !isnan(own->advanced_at)))
        return false;
    *last = standing->base.epoch + own->time;
    double patience = timeline->known.config->stale_after;
    /* Where topics may trail, a sender that outruns the wall clock can leave one far behind. */
    bool is_left_behind =
        standing->is_ordered && own->step > 0 &&
        front->time - own->time > fmax(patience, STEPS_TO_MISS * fmax(own->step, front->step));
    return is_left_behind ||
           front->advanced_at - fmax(own->advanced_at, timeline->resumed_at) > patience;
}

static void past_memo(Standing *standing, Memo *memo)
{
    if (!standing->past)
        standing->past = allocate(PAST_RUNS, sizeof *standing->past);
    for (PastRun *run = standing->past; run < standing->past + PAST_RUNS; run++) {
        memo_label(memo, &run->label);
        memo_real(memo, &run->epoch);
        memo_real(memo, &run->first);
        memo_real(memo, &run->last);
    }
}

static void standing_memo(Standing *standing, Memo *memo)
{
    TimeBase *base = &standing->base;
    memo_real(memo, &base->epoch);
    memo_integer(memo, &base->base_seconds);
    memo_real(memo, &base->shift);
    memo_integer(memo, &base->first.ticks);
    memo_real(memo, &base->first.rest);
    memo_integer(memo, &base->first.per_second);
    memo_count(memo, &standing->runs);
    memo_label(memo, &standing->label);
    if (run_label_is_given(&standing->label))
        past_memo(standing, memo);
    memo_flag(memo, &standing->is_ordered);
    memo_real(memo, &standing->settled);
    cursors_memo(standing->cursors, memo);
}

void timeline_memo(Timeline *timeline, Memo *memo)
{
    Standing *standing = &timeline->standing;
    standing_memo(standing, memo);
    for (size_t k = 0; k < (standing->is_one_topic ? 1 : standing->signals); k++) {
        memo_flag(memo, &timeline->seq_habits[k].goes_on);
        memo_flag(memo, &timeline->seq_habits[k].restarts);
        memo_integer(memo, &timeline->seq_habits[k].first);
    }
    Hearing *hearing = &timeline->hearing;
    memo_count(memo, &hearing->accepted);
    memo_count(memo, &hearing->rejected);
    memo_count(memo, &hearing->lost);
    memo_moment(memo, &hearing->first_heard_at);
    memo_moment(memo, &hearing->heard_at);
    memo_moment(memo, &hearing->advanced_at);
    memo_moment(memo, &timeline->resumed_at);
    memo_moment(memo, &timeline->known.run_began_at);
    memo_moment(memo, &timeline->known.outage_at);
    memo_real(memo, &timeline->periodic_time);
    if (memo_is_read(memo) && standing->runs > 0)
        timeline_begin_run(timeline,
                           &(RunStart){standing->label, standing->base.epoch, .until = NAN});
}

/* When the signal's last sample is to be repeated, or NaN. A change is needed no sooner than
 * `start`, even if it is of an earlier run. */
static double time_to_repeat(const Timeline *timeline, size_t signal, double start)
{
    double time = cursors_of_signal(timeline->standing.cursors, signal)->time;
    return timeline->on_change[signal] && timeline_has_heard(timeline, signal) ? fmax(time, start)
                                                                               : time;
}

void timeline_repeat_last(Timeline *timeline)
{
    const Standing *standing = &timeline->standing;
    double front = cursors_front(standing->cursors)->time, start = front;
    for (size_t k = 0; k < standing->signals; k++)
        start = fmin(start, timeline->on_change[k] ? NAN : time_to_repeat(timeline, k, NAN));
    double *values = allocate(standing->signals, sizeof *values);
    for (double time = start, next = NAN; !isnan(time); time = next) {
        next = front > time ? front : NAN;
        for (size_t k = 0; k < standing->signals; k++) {
            double own = time_to_repeat(timeline, k, start);
            values[k] = own == time ? cursors_values(standing->cursors)[k] : absent_value();
            next = own > time ? fmin(next, own) : next;
        }
        Settled settled = isnan(next) ? settled_so_far(timeline) : (Settled){-INFINITY, -INFINITY};
        timeline->listener.point(timeline->listener.context, &(Point){time, values, settled});
    }
    free(values);
}

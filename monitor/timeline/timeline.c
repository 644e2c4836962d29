#include "timeline.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"
#include "dropped_samples.h"
#include "gap_detector.h"
#include "reorder_buffer.h"

/* A signal is overdue in stream time only once this many of its own steps have passed. */
static const double STEPS_TO_MISS = 3;

struct Timeline {
    TimelineListener listener;
    bool *on_change;
    StreamProgress progress;
    GapContext gap_context;
    SeqPattern *seq_patterns; /* one for each signal, or just one if they share a topic */
    ReorderBuffer *reorder_buffer;
    StreamStats stats;
    Problem *last_rejection;
    double resumed_at; /* when the stream began, or last came back from a pause */
    /* A time that the stream had reached, or NaN, and when it had. After a grace period, that time
     * becomes the watermark of changes. */
    double pending_watermark, pending_since;
    double periodic_time; /* the time of the last sample that was not only a change */
    double recorded_time; /* the time of the last row from timeline_add in this run, or NaN */
    uint64_t arrivals;    /* counts the samples and unreadable messages so far */
    double *changes;      /* a value for each signal, absent unless it is sent on change; or null */
    DroppedSamples dropped;
};

/* In an unordered stream, a periodic signal may trail by any time, so nothing is promised for
 * it. */
static Watermark current_watermark(const Timeline *timeline)
{
    const StreamProgress *progress = &timeline->progress;
    if (!progress->is_ordered)
        return (Watermark){-INFINITY, progress->watermark};
    double front = cursors_front(progress->cursors)->time;
    return (Watermark){timeline->periodic_time,
                       progress->watermark > front ? progress->watermark : front};
}

static void reset_watermark(Timeline *timeline)
{
    timeline->periodic_time = timeline->progress.watermark = -INFINITY;
    timeline->progress.jump_from = timeline->pending_watermark = NAN;
}

static void note_rejection(Timeline *timeline, RejectCause cause, const char *detail, double now)
{
    if (!timeline->last_rejection)
        timeline->last_rejection = allocate(1, sizeof(Problem));
    problem_set(timeline->last_rejection, "%s", detail);
    StreamStats *stats = &timeline->stats;
    stats->rejected++;
    stats->rejected_at = now;
    stats->last_cause = cause;
    stats->last_rejection = timeline->last_rejection->text;
    if (timeline->listener.reject)
        timeline->listener.reject(timeline->listener.context, cause, detail);
}

static void reject_arrival(Timeline *timeline, const Arrival *arrival, RejectCause cause,
                           const char *why)
{
    const StreamProgress *progress = &timeline->progress;
    Problem detail;
    if (progress->runs == 0)
        problem_set(&detail, "its timestamp %.14g %s", timestamp_seconds(arrival->sample.timestamp),
                    why);
    else
        problem_set(&detail, "its timestamp t=%.14g %s; the stream is at t=%.14g",
                    progress->base.epoch +
                        timebase_seconds(&progress->base, arrival->sample.timestamp),
                    why, progress->base.epoch + cursors_front(progress->cursors)->time);
    note_rejection(timeline, cause, detail.text, arrival->at);
    if (cause != REJECT_REPEATED)
        dropped_samples_add(&timeline->dropped, arrival, cause == REJECT_LATE);
}

/* A topic's first sample of the new run is either `opener` or still in the reorder buffer. */
static void count_lost_on_each_topic(Timeline *timeline, const Arrival *opener, RunStart *run)
{
    const StreamProgress *progress = &timeline->progress;
    for (size_t k = 0; k < progress->signals; k++) {
        const Cursor *own = cursors_of_signal(progress->cursors, k);
        const Arrival *first = reorder_buffer_next_of(timeline->reorder_buffer, opener, k);
        if (!first || timeline->on_change[k] || isnan(own->time) || own->has_shared_seq ||
            !progress_has_label(progress, &first->sample))
            continue;
        uint64_t lost =
            seq_count_lost_between_runs(own, &timeline->seq_patterns[k], &first->sample);
        /* A smaller skip may be no loss: other topics may share the seq, and send only at the start
         * of a run. */
        if (lost >= progress->signals) {
            run->lost = lost > run->lost ? lost : run->lost;
            run->missing = fmax(run->missing, (double)lost * own->step);
        }
    }
}

static void count_lost_between_runs(Timeline *timeline, const Arrival *opener, RunStart *run)
{
    if (!timeline->progress.has_one_topic) {
        count_lost_on_each_topic(timeline, opener, run);
        return;
    }
    const Sample *first_sample = &opener->sample;
    const Cursor *front = cursors_front(timeline->progress.cursors);
    run->is_under_way = seq_shows_run_under_way(front, timeline->seq_patterns, first_sample);
    run->lost = seq_count_lost_between_runs(front, timeline->seq_patterns, first_sample);
    run->missing = (double)run->lost * front->step;
    timeline->stats.lost += run->lost;
}

static void begin_run(Timeline *timeline, const Arrival *arrival)
{
    StreamProgress *progress = &timeline->progress;
    const Cursor *front = cursors_front(progress->cursors);
    if (arrival->sample.run) {
        if (!progress->past_runs)
            progress->past_runs = allocate(PAST_RUNS, sizeof *progress->past_runs);
        progress->past_runs[progress->runs % PAST_RUNS] =
            (PastRun){progress->label, progress->base.epoch, front->first, front->time};
        progress->label = *arrival->sample.run;
    }
    RunStart run = {progress->label, .until = NAN};
    count_lost_between_runs(timeline, arrival, &run);
    /* A seq that continues says nothing about a signal that the old run's last sample lacked. */
    bool is_unbroken = progress->has_one_topic && timeline->seq_patterns->continues &&
                       cursor_seq_advance(front, &arrival->sample) == 1 &&
                       cursors_of_sample(progress->cursors, &arrival->sample) == front;
    dropped_samples_begin_run(&timeline->dropped, arrival, is_unbroken);
    progress->runs++;
    timebase_start(&progress->base, arrival->sample.timestamp);
    cursors_begin_run(progress->cursors);
    reset_watermark(timeline);
    timeline->gap_context.run_began_at = arrival->at;
    run.epoch = progress->base.epoch;
    timeline_begin_run(timeline, &run);
}

static void set_back(Timeline *timeline, const Arrival *arrival, bool undoes_jump)
{
    StreamProgress *progress = &timeline->progress;
    double time = timebase_seconds(&progress->base, arrival->sample.timestamp);
    double from = undoes_jump ? progress->jump_from : cursors_front(progress->cursors)->time;
    cursors_set_back(progress->cursors, time);
    reset_watermark(timeline);
    timeline->listener.gap(timeline->listener.context,
                           &(Gap){GAP_CLOCK_BACK, from, time, fabs(time - from), false, NULL});
}

static void emit_point(Timeline *timeline, const Sample *sample, double time, double at,
                       uint64_t serial, bool moves_front)
{
    StreamStats *stats = &timeline->stats;
    if (!(stats->received_at - stats->advanced_at <= timeline->gap_context.config->stale_after / 2))
        timeline->resumed_at = stats->received_at;
    if (!(time <= cursors_of_sample(timeline->progress.cursors, sample)->time))
        stats->advanced_at = stats->received_at;
    cursors_advance(timeline->progress.cursors, sample, time, at, serial, moves_front);
    /* A change must not raise the periodic watermark. It may arrive in the middle of a loss that
     * only the next periodic sample will show. */
    if (!timeline->progress.has_changes || !cursors_is_change(timeline->progress.cursors, sample))
        timeline->periodic_time = cursors_front(timeline->progress.cursors)->time;
    stats->accepted++;
    timeline->listener.point(timeline->listener.context,
                             &(Point){time, sample->values, current_watermark(timeline)});
}

/* A change has no rate that would show its loss, so any message that seq shows to be missing may
 * have been one. */
static void report_lost_changes(Timeline *timeline, const Sample *sample, double time)
{
    const Cursor *front = cursors_front(timeline->progress.cursors);
    if (front->seq_step != 1 || seq_count_lost(&timeline->progress, sample) == 0)
        return;
    Gap gap = gap_of_lost_samples(timeline->gap_context.config, sample, fmin(front->time, time),
                                  fmax(front->time, time));
    gap.signals = timeline->changes;
    timeline->listener.gap(timeline->listener.context, &gap);
}

static void accept(Timeline *timeline, const Arrival *arrival)
{
    StreamProgress *progress = &timeline->progress;
    const Sample *sample = &arrival->sample;
    const Cursor *front = cursors_front(progress->cursors);
    double time = timebase_seconds(&progress->base, sample->timestamp);
    bool follows_drop = dropped_samples_pass(&timeline->dropped, arrival, time);
    Gap gap;
    if (gap_find(progress, &timeline->gap_context, arrival, time, follows_drop, &gap)) {
        timeline->gap_context.has_dropped = false;
        timeline->listener.gap(timeline->listener.context, &gap);
    }
    if (timeline->changes)
        report_lost_changes(timeline, sample, time);
    if (sample->has_seq)
        timeline->stats.lost += seq_count_lost(progress, sample);
    if (time - front->time > STEPS_IN_JUMP * front->step && front->step > 0) {
        progress->jump_from = front->time;
        progress->jump_to = time;
    }
    emit_point(timeline, sample, time, arrival->at, arrival->serial,
               progress_is_advanced_by(progress, sample));
}

static void apply_class(Timeline *timeline, const Arrival *arrival, TimestampClass kind)
{
    switch (kind) {
    case TIMESTAMP_LATE:
        reject_arrival(timeline, arrival, REJECT_LATE, "is earlier than the last sample's");
        return;
    case TIMESTAMP_WILD:
        reject_arrival(timeline, arrival, REJECT_WILD,
                       "is far from those of the samples around it");
        return;
    case TIMESTAMP_REPEATED:
        cursors_note_seq(timeline->progress.cursors, &arrival->sample);
        reject_arrival(timeline, arrival, REJECT_REPEATED,
                       "comes with the seq or the values of an earlier sample");
        return;
    case TIMESTAMP_BEGINS_RUN:
        begin_run(timeline, arrival);
        break;
    case TIMESTAMP_SETS_BACK:
    case TIMESTAMP_UNDOES_JUMP:
        set_back(timeline, arrival, kind == TIMESTAMP_UNDOES_JUMP);
        break;
    default:
        break;
    }
    accept(timeline, arrival);
}

static void take_released(void *context, const Arrival *arrival, TimestampClass kind)
{
    Timeline *timeline = context;
    apply_class(timeline, arrival, kind);
    dropped_samples_review(&timeline->dropped);
}

Timeline *timeline_create(const TimelineSetup *setup)
{
    const StreamConfig *config = setup->config;
    bool has_one_topic = config->topics.count <= 1 && !stream_has_placeholder(config, TOPIC_SIGNAL);
    Timeline *timeline = allocate(1, sizeof *timeline);
    *timeline = (Timeline){
        .listener = setup->listener,
        .on_change = allocate(setup->signals, sizeof(bool)),
        .seq_patterns = allocate(has_one_topic ? 1 : setup->signals, sizeof(SeqPattern)),
        .progress = {.signals = setup->signals,
                     .base = {.from_first = config->from_first, .offset = config->time_offset},
                     .has_one_topic = has_one_topic,
                     .is_ordered = has_one_topic || setup->signals == 1},
        .gap_context = {config, setup->is_model, setup->min_clock_jump, .backlog_at = NAN,
                        .outage_at = NAN},
        .stats = {
            .first_received_at = NAN, .received_at = NAN, .advanced_at = NAN, .rejected_at = NAN}};
    for (size_t k = 0; k < setup->signals; k++) {
        timeline->on_change[k] = setup->on_change && setup->on_change[k];
        timeline->progress.has_changes |= timeline->on_change[k];
        timeline->stats.is_periodic |= !timeline->on_change[k];
    }
    if (timeline->progress.has_changes)
        timeline->changes = allocate(setup->signals, sizeof(double));
    for (size_t k = 0; timeline->changes && k < setup->signals; k++)
        timeline->changes[k] = timeline->on_change[k] ? 0 : absent_value();
    timeline->progress.has_periodic = timeline->stats.is_periodic;
    timeline->recorded_time = NAN;
    reset_watermark(timeline);
    timeline->progress.cursors = cursors_create(setup->signals, timeline->on_change);
    timeline->reorder_buffer = reorder_buffer_create(
        &(ReorderBufferSetup){setup->signals, timeline->on_change, config->stale_after,
                              config->buffer, take_released, timeline},
        &timeline->progress);
    timeline->dropped.setup = (DroppedSamplesSetup){config,
                                                    timeline->on_change,
                                                    &timeline->progress,
                                                    timeline->reorder_buffer,
                                                    setup->listener.gap,
                                                    setup->listener.intact,
                                                    setup->listener.context};
    return timeline;
}

void timeline_destroy(Timeline *timeline)
{
    if (!timeline)
        return;
    reorder_buffer_destroy(timeline->reorder_buffer);
    cursors_destroy(timeline->progress.cursors);
    free(timeline->progress.past_runs);
    free(timeline->on_change);
    free(timeline->changes);
    free(timeline->seq_patterns);
    free(timeline->last_rejection);
    dropped_samples_free(&timeline->dropped);
    free(timeline);
}

/* Returns the serial of the arrival. */
static uint64_t note_received(Timeline *timeline, double now)
{
    timeline->stats.received_at = now;
    if (isnan(timeline->stats.first_received_at))
        timeline->stats.first_received_at = now;
    return ++timeline->arrivals;
}

void timeline_reject(Timeline *timeline, RejectCause cause, const char *detail, double now)
{
    uint64_t serial = note_received(timeline, now);
    note_rejection(timeline, cause, detail, now);
    if (cause != REJECT_NO_SIGNAL)
        dropped_samples_add_unreadable(&timeline->dropped, serial);
}

/* Nearly every sample has all the signals and is one usual step after the last. Such a sample needs
 * neither the reorder buffer nor the gap detector. */
static bool is_routine(const Timeline *timeline, const Sample *sample, double time)
{
    const StreamProgress *progress = &timeline->progress;
    const Cursor *front = cursors_front(progress->cursors);
    double step = time - front->time;
    return step > 0 && step <= STEPS_IN_GAP * front->step &&
           !stream_is_gap(timeline->gap_context.config, step) &&
           (!sample->has_seq || cursor_seq_advance(front, sample) == 1) && progress->is_ordered &&
           cursors_of_sample(progress->cursors, sample) == front &&
           !timeline->gap_context.has_dropped &&
           dropped_samples_can_ignore(&timeline->dropped, time) &&
           reorder_buffer_is_empty(timeline->reorder_buffer) && sample->is_complete;
}

void timeline_take(Timeline *timeline, const Sample *sample, double now)
{
    double time = progress_time_in_run(&timeline->progress, sample);
    if (is_routine(timeline, sample, time))
        emit_point(timeline, sample, time, now, note_received(timeline, now), true);
    else if (fabs((double)sample->timestamp.ticks + sample->timestamp.rest) < 1e300)
        reorder_buffer_take(timeline->reorder_buffer,
                            (Arrival){*sample, now, .serial = note_received(timeline, now),
                                      .last_unreadable = timeline->dropped.last_unreadable});
    else
        timeline_reject(timeline, REJECT_TIMESTAMP, "its timestamp is too large to work with", now);
}

void timeline_note_backlog(Timeline *timeline, bool has_dropped, double now)
{
    timeline->gap_context.backlog_at = now;
    timeline->gap_context.has_dropped |= has_dropped;
}

void timeline_note_outage(Timeline *timeline, double now)
{
    timeline->gap_context.outage_at = now;
}

/* Nothing shows that a change is on its way, so the watermark of changes follows the stream's time
 * only after a grace period. */
static void raise_change_watermark(Timeline *timeline, double now)
{
    StreamProgress *progress = &timeline->progress;
    if (!isnan(timeline->pending_watermark)) {
        if (now - timeline->pending_since <
                fmin(TOPIC_GRACE, timeline->gap_context.config->stale_after / 4) ||
            reorder_buffer_has_change(timeline->reorder_buffer))
            return;
        progress->watermark = nextafter(timeline->pending_watermark, INFINITY);
        if (timeline->listener.watermark)
            timeline->listener.watermark(timeline->listener.context, current_watermark(timeline));
    }
    timeline->pending_watermark = cursors_front(progress->cursors)->time;
    timeline->pending_since = now;
}

static void release_due(Timeline *timeline, double now)
{
    reorder_buffer_tick(timeline->reorder_buffer, now);
    dropped_samples_add_stalled(&timeline->dropped, now);
}

void timeline_tick(Timeline *timeline, double now)
{
    release_due(timeline, now);
    if (timeline->progress.has_changes)
        raise_change_watermark(timeline, now);
}

void timeline_finish(Timeline *timeline)
{
    release_due(timeline, INFINITY);
}

void timeline_begin_run(Timeline *timeline, const RunStart *run)
{
    timeline->stats.runs++;
    timeline->recorded_time = NAN;
    timeline->listener.begin_run(timeline->listener.context, run);
}

/* A message with no signal is rejected, so a row with none must not hide a step over `max_gap`.
 * Where a signal is sent on change, a bare timestamp shows that its value still holds. */
static bool is_left_out(const Timeline *timeline, const double *values)
{
    if (isnan(timeline->gap_context.config->max_gap) || timeline->progress.has_changes)
        return false;
    for (size_t k = 0; k < timeline->progress.signals; k++) {
        if (!is_absent(values[k]))
            return false;
    }
    return true;
}

void timeline_add(Timeline *timeline, double time, const double *values)
{
    if (is_left_out(timeline, values))
        return;
    double from = timeline->recorded_time;
    if (stream_is_gap(timeline->gap_context.config, time - from))
        timeline->listener.gap(timeline->listener.context,
                               &(Gap){GAP_LONG_STEP, from, time, time - from, false, NULL});
    timeline_pass(timeline, time, 1);
    timeline->listener.point(timeline->listener.context, &(Point){time, values, {time, time}});
}

size_t timeline_count_unbroken(const Timeline *timeline, const double *times, const double *values,
                               size_t count)
{
    const StreamConfig *config = timeline->gap_context.config;
    for (size_t k = 0; k < count && !isnan(config->max_gap); k++) {
        if (stream_is_gap(config, times[k] - (k > 0 ? times[k - 1] : timeline->recorded_time)) ||
            is_left_out(timeline, values + k * timeline->progress.signals))
            return k;
    }
    return count;
}

void timeline_pass(Timeline *timeline, double last, size_t count)
{
    timeline->recorded_time = last;
    timeline->stats.accepted += count;
}

void timeline_add_lead_in(Timeline *timeline, double time, const double *values)
{
    timeline->listener.lead_in(timeline->listener.context, &(Point){time, values, {time, time}});
}

void timeline_add_gap(Timeline *timeline, const Gap *gap)
{
    timeline->recorded_time = NAN;
    timeline->listener.gap(timeline->listener.context, gap);
}

const StreamStats *timeline_stats(const Timeline *timeline)
{
    return &timeline->stats;
}

double timeline_front(const Timeline *timeline)
{
    return cursors_front(timeline->progress.cursors)->time;
}

double timeline_buffering_since(const Timeline *timeline)
{
    return reorder_buffer_waiting_since(timeline->reorder_buffer);
}

bool timeline_has_received(const Timeline *timeline, size_t signal)
{
    return !isnan(cursors_of_signal(timeline->progress.cursors, signal)->advanced_at);
}

bool timeline_signal_is_overdue(const Timeline *timeline, size_t signal, double *last)
{
    const StreamProgress *progress = &timeline->progress;
    const Cursor *front = cursors_front(progress->cursors);
    const Cursor *own = cursors_of_signal(progress->cursors, signal);
    if (own == front || (timeline->on_change[signal] && !isnan(own->advanced_at)))
        return false;
    *last = progress->base.epoch + own->time;
    double timeout = timeline->gap_context.config->stale_after;
    /* Stream time is no test in an unordered stream, where a sender that is faster than the wall
     * clock can leave a healthy topic far behind. */
    bool is_left_behind =
        progress->is_ordered && own->step > 0 &&
        front->time - own->time > fmax(timeout, STEPS_TO_MISS * fmax(own->step, front->step));
    return is_left_behind ||
           front->advanced_at - fmax(own->advanced_at, timeline->resumed_at) > timeout;
}

static const SavedField TIME_BASE_FIELDS[] = {
    SAVED(TimeBase, epoch),
    SAVED(TimeBase, base_seconds),
    SAVED(TimeBase, shift),
    SAVED(TimeBase, first.ticks),
    SAVED(TimeBase, first.rest),
    SAVED(TimeBase, first.per_second),
    {0},
};

static const SavedField RUN_FIELDS[] = {
    SAVED_STRUCT(StreamProgress, base, TIME_BASE_FIELDS),
    SAVED(StreamProgress, runs),
    SAVED(StreamProgress, label),
    {0},
};

static const SavedField PAST_RUN_FIELDS[] = {
    SAVED(PastRun, label), SAVED(PastRun, epoch), SAVED(PastRun, first), SAVED(PastRun, last), {0},
};

static const SavedField ORDER_FIELDS[] = {
    SAVED(StreamProgress, is_ordered),
    SAVED(StreamProgress, watermark),
    {0},
};

static const SavedField SEQ_PATTERN_FIELDS[] = {
    SAVED(SeqPattern, continues),
    SAVED(SeqPattern, restarts),
    SAVED(SeqPattern, first),
    {0},
};

static const SavedField STATS_FIELDS[] = {
    SAVED(StreamStats, accepted),
    SAVED(StreamStats, rejected),
    SAVED(StreamStats, lost),
    SAVED_MOMENT(StreamStats, first_received_at),
    SAVED_MOMENT(StreamStats, received_at),
    SAVED_MOMENT(StreamStats, advanced_at),
    {0},
};

static const SavedField TIMELINE_FIELDS[] = {
    SAVED_STRUCT(Timeline, stats, STATS_FIELDS),
    SAVED_MOMENT(Timeline, resumed_at),
    SAVED_MOMENT(Timeline, gap_context.run_began_at),
    SAVED_MOMENT(Timeline, gap_context.outage_at),
    SAVED(Timeline, periodic_time),
    {0},
};

static void serialize_progress(StreamProgress *progress, SavedState *saved)
{
    saved_state_fields(saved, RUN_FIELDS, progress);
    if (run_label_is_given(&progress->label)) {
        if (!progress->past_runs)
            progress->past_runs = allocate(PAST_RUNS, sizeof *progress->past_runs);
        saved_state_array(saved, PAST_RUN_FIELDS, progress->past_runs, PAST_RUNS, sizeof(PastRun));
    }
    saved_state_fields(saved, ORDER_FIELDS, progress);
    cursors_serialize(progress->cursors, saved);
}

static void restore(Timeline *timeline)
{
    const StreamProgress *progress = &timeline->progress;
    if (progress->runs > 0)
        timeline_begin_run(timeline,
                           &(RunStart){progress->label, progress->base.epoch, .until = NAN});
}

void timeline_serialize(Timeline *timeline, SavedState *saved)
{
    StreamProgress *progress = &timeline->progress;
    serialize_progress(progress, saved);
    saved_state_array(saved, SEQ_PATTERN_FIELDS, timeline->seq_patterns,
                      progress->has_one_topic ? 1 : progress->signals, sizeof(SeqPattern));
    if (saved_state_fields(saved, TIMELINE_FIELDS, timeline))
        restore(timeline);
}

/* The time at which to repeat the signal's last sample, or NaN. A change is repeated no earlier
 * than `start`, even if it was sent in an earlier run. */
static double time_to_repeat(const Timeline *timeline, size_t signal, double start)
{
    double time = cursors_of_signal(timeline->progress.cursors, signal)->time;
    return timeline->on_change[signal] && timeline_has_received(timeline, signal)
               ? fmax(time, start)
               : time;
}

void timeline_repeat_last(Timeline *timeline)
{
    const StreamProgress *progress = &timeline->progress;
    double front = cursors_front(progress->cursors)->time, start = front;
    for (size_t k = 0; k < progress->signals; k++)
        start = fmin(start, timeline->on_change[k] ? NAN : time_to_repeat(timeline, k, NAN));
    double *values = allocate(progress->signals, sizeof *values);
    for (double time = start, next = NAN; !isnan(time); time = next) {
        next = front > time ? front : NAN;
        for (size_t k = 0; k < progress->signals; k++) {
            double own = time_to_repeat(timeline, k, start);
            values[k] = own == time ? cursors_values(progress->cursors)[k] : absent_value();
            next = own > time ? fmin(next, own) : next;
        }
        Watermark watermark =
            isnan(next) ? current_watermark(timeline) : (Watermark){-INFINITY, -INFINITY};
        timeline->listener.point(timeline->listener.context, &(Point){time, values, watermark});
    }
    free(values);
}

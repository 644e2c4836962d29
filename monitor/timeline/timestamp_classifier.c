#include "timestamp_classifier.h"

/* This many samples that go on from a new time are too many to be late samples. */
enum { SAMPLES_TO_CONFIRM = 16 };

static double time_of(const StreamProgress *progress, const Arrival *arrival)
{
    return timebase_seconds(&progress->base, arrival->sample.timestamp);
}

static bool have_same_label(const Sample *a, const Sample *b)
{
    return !a->run || !b->run || run_label_equals(a->run, b->run);
}

/* Bounds the work of one decision. It allows for each signal being sent in a sample of its own. */
static size_t max_lookahead(const StreamProgress *progress)
{
    return (size_t)2 * SAMPLES_TO_CONFIRM * (progress->signals + 1);
}

/* One later sample with another label may just be late, but two show that `first`'s run is over. */
static bool has_left_label(size_t *other_labels, const Arrival *first, const Arrival *next)
{
    return !have_same_label(&first->sample, &next->sample) && ++*other_labels > 1;
}

/* Of two samples that contradict each other about a run's start, the wild one is much further from
 * the times of the run before. */
static bool is_wilder(const StreamProgress *progress, const Arrival *own, const Arrival *other)
{
    const Cursor *front = cursors_front(progress->cursors);
    return progress->runs > 0 && fabs(time_of(progress, own) - front->time) -
                                         fabs(time_of(progress, other) - front->time) >
                                     front->time - front->first + SAMPLES_TO_CONFIRM * front->step;
}

/* Classifies a sample that would begin a run. Its timestamp would set the run's epoch, so a later
 * sample should confirm it first. */
static TimestampClass classify_run_start(const StreamProgress *progress, const Arrival *first,
                                         bool has_stalled)
{
    double time = timestamp_seconds(first->sample.timestamp), before = NAN;
    const Arrival *dissenter = NULL;
    size_t budget = max_lookahead(progress), other_labels = 0;
    for (const Arrival *next = first->next; next; next = next->next) {
        double later = timestamp_seconds(next->sample.timestamp);
        if (budget-- == 0 || has_left_label(&other_labels, first, next))
            return TIMESTAMP_BEGINS_RUN;
        if (!have_same_label(&first->sample, &next->sample))
            continue;
        if (fabs(later - time) <= FAR_APART && later >= time)
            return TIMESTAMP_BEGINS_RUN;
        /* Two later samples that are closer to each other than to the first outvote it. But a
         * partial sample that is near enough may come from a topic that leads the others. */
        if (later > before && later - before <= fmin(FAR_APART, fabs(later - time)))
            return first->sample.is_complete || !progress->is_ordered ||
                           fabs(later - time) > FAR_APART
                       ? TIMESTAMP_WILD
                       : TIMESTAMP_BEGINS_RUN;
        before = later;
        dissenter = next;
    }
    if (!has_stalled)
        return TIMESTAMP_UNDECIDED;
    return dissenter && is_wilder(progress, first, dissenter) ? TIMESTAMP_WILD
                                                              : TIMESTAMP_BEGINS_RUN;
}

/* Classifies a sample that is far ahead of `from`, the time that the stream had reached. The jump
 * is real if the stream goes on after it, and wild if the stream goes on from `from`. */
static TimestampClass classify_jump(const StreamProgress *progress, const Arrival *jump,
                                    double from, bool has_stalled)
{
    double time = time_of(progress, jump), behind = NAN;
    /* This is the result if the later samples show neither. */
    TimestampClass default_class = time - from > FAR_APART ? TIMESTAMP_WILD : TIMESTAMP_ACCEPTED;
    size_t budget = max_lookahead(progress), other_labels = 0, overtaken = 0;
    for (const Arrival *next = jump->next; next; next = next->next) {
        double later = time_of(progress, next);
        if (budget-- == 0 || has_left_label(&other_labels, jump, next))
            return default_class;
        if (!have_same_label(&jump->sample, &next->sample))
            continue;
        if (later > time && later - time <= FAR_APART)
            return TIMESTAMP_ACCEPTED;
        /* While the usual step is unknown, a sample inside the jump gives the only estimate of it.
         * If the jump is at most STEPS_IN_JUMP such steps, that sample was merely overtaken. */
        if (cursors_front(progress->cursors)->step == 0 && later < time &&
            time - from <= STEPS_IN_JUMP * (later - from))
            return default_class;
        /* One sample that seq shows to have been sent before the jump is no evidence against it. */
        bool is_overtaken =
            jump->sample.has_seq && next->sample.has_seq && next->sample.seq < jump->sample.seq;
        if (later > from && later < time && (!is_overtaken || ++overtaken > 1))
            return TIMESTAMP_WILD;
        /* Two rising samples before `from` suggest a new run, so no more evidence will come. */
        if (later <= from && later > behind)
            return default_class;
        behind = later <= from ? later : behind;
    }
    return has_stalled && default_class == TIMESTAMP_ACCEPTED ? TIMESTAMP_ACCEPTED
                                                              : TIMESTAMP_UNDECIDED;
}

/* Why look_ahead stopped. */
typedef enum {
    LOOKAHEAD_OPEN,      /* more samples may still arrive */
    LOOKAHEAD_RESUMED,   /* the stream went on from the old time */
    LOOKAHEAD_PASSED,    /* the stream went on from the new time, step by step, past the old */
    LOOKAHEAD_RESTARTED, /* the stream went back again, or to another label */
    LOOKAHEAD_STALLED,   /* the stream has stalled, or the lookahead has reached its limit */
} LookaheadEnd;

/* What arrived after a sample that went back. */
typedef struct {
    uint64_t timestamps; /* how many rise from that sample on and are outside the current run */
    LookaheadEnd end;
} Lookahead;

/* Whether the current run cannot take the sample, because of its label or because its signals have
 * already passed its time. */
static bool is_outside_run(const StreamProgress *progress, const Sample *sample, double time)
{
    return !progress_has_label(progress, sample) ||
           time < cursors_of_sample(progress->cursors, sample)->time;
}

/* Follows the samples from `first` on for as long as they rise from its time, until it has counted
 * `needed` timestamps. */
static Lookahead look_ahead(const StreamProgress *progress, const Arrival *first, uint64_t needed,
                            bool has_stalled)
{
    const Cursor *bound = progress_order_cursor(progress, &first->sample);
    double last = time_of(progress, first), counted = -INFINITY;
    /* A step longer than the whole run so far cannot be part of a run. It leads back from a wild
     * timestamp. */
    double max_step = bound->time - bound->first + STEPS_IN_JUMP * bound->step;
    Lookahead ahead = {0, has_stalled ? LOOKAHEAD_STALLED : LOOKAHEAD_OPEN};
    size_t budget = max_lookahead(progress);
    for (const Arrival *next = first; next && ahead.timestamps < needed; next = next->next) {
        double time = time_of(progress, next);
        bool has_same_label = have_same_label(&first->sample, &next->sample);
        if (budget-- == 0)
            return (Lookahead){ahead.timestamps, LOOKAHEAD_STALLED};
        if (next != first && progress_has_label(progress, &next->sample) && time > bound->time)
            return (Lookahead){ahead.timestamps, has_same_label && time - last < 2 * bound->step
                                                     ? LOOKAHEAD_PASSED
                                                     : LOOKAHEAD_RESUMED};
        if (!has_same_label || time < last)
            return (Lookahead){ahead.timestamps, LOOKAHEAD_RESTARTED};
        if (bound->step > 0 && time - last > max_step && last < bound->first)
            return (Lookahead){0, LOOKAHEAD_RESUMED};
        if (time > counted && is_outside_run(progress, &next->sample, time)) {
            ahead.timestamps++;
            counted = time;
        }
        last = time;
    }
    return ahead;
}

/* Whether the seq is that of an old sample. A seq that has restarted, or wrapped round, is nearer
 * to zero than to its last value. */
static bool seq_is_stale(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq < cursor->seq && sample->seq > 1 &&
           cursor->seq - sample->seq < sample->seq;
}

static bool seq_continues(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq > cursor->seq;
}

/* What a step back to `time` means if the stream does go on from there. It undoes the last jump if
 * `time` is after the start of that jump, and nearer to it than to its end. Otherwise it begins a
 * run if the sample has no label and `time` is nearer to the run's start than to its end. */
static TimestampClass class_if_confirmed(const StreamProgress *progress, const Sample *sample,
                                         double time)
{
    const Cursor *bound = progress_order_cursor(progress, sample);
    bool is_near_jump = time > progress->jump_from && time > bound->first &&
                        time - progress->jump_from < progress->jump_to - time;
    if (is_near_jump)
        return TIMESTAMP_UNDOES_JUMP;
    return !sample->run && time - bound->first <= bound->time - time ? TIMESTAMP_BEGINS_RUN
                                                                     : TIMESTAMP_SETS_BACK;
}

/* Classifies a sample that is earlier than the time that the stream, or its signal, has reached. */
static TimestampClass classify_step_back(const StreamProgress *progress, const Arrival *first,
                                         bool has_stalled)
{
    const Sample *sample = &first->sample;
    const Cursor *bound = progress_order_cursor(progress, sample),
                 *seq_cursor = progress_seq_cursor(progress, sample);
    double time = time_of(progress, first);
    TimestampClass if_confirmed = class_if_confirmed(progress, sample, time);
    bool is_stale = seq_is_stale(seq_cursor, sample),
         begins_run = if_confirmed == TIMESTAMP_BEGINS_RUN;
    /* Two samples confirm a step back that has other evidence for it. Any other needs many. */
    bool is_likely = seq_continues(seq_cursor, sample) || (begins_run && time <= bound->first) ||
                     if_confirmed == TIMESTAMP_UNDOES_JUMP;
    uint64_t needed = is_likely && !is_stale ? 2 : SAMPLES_TO_CONFIRM;
    Lookahead ahead = look_ahead(progress, first, needed, has_stalled);
    if (ahead.timestamps >= needed)
        return if_confirmed;
    if (ahead.end == LOOKAHEAD_OPEN)
        return TIMESTAMP_UNDECIDED;
    /* A run may be too short to confirm itself in that way. It still counts if it has ended, or if
     * it has passed the old run's end with at least half as many timestamps. */
    bool is_whole_run = ahead.end == LOOKAHEAD_PASSED
                            ? ahead.timestamps > 2 && 2 * ahead.timestamps >= bound->timestamps
                            : ahead.timestamps >= 2 && ahead.end != LOOKAHEAD_RESUMED;
    if (begins_run && is_whole_run && !is_stale)
        return if_confirmed;
    if (is_outside_run(progress, sample, time))
        return TIMESTAMP_LATE;
    /* The sample is behind the stream but not behind its own signals, so its topic may just
     * trail. */
    return cursors_is_repeat(progress->cursors, sample, time) ? TIMESTAMP_REPEATED
                                                              : TIMESTAMP_ACCEPTED;
}

static const PastRun *find_past_run(const StreamProgress *progress, const RunLabel *label)
{
    const PastRun *found = NULL;
    for (uint64_t age = 1; !found && age <= PAST_RUNS; age++) {
        const PastRun *past = &progress->past_runs[(progress->runs - age) % PAST_RUNS];
        found = run_label_equals(&past->label, label) ? past : NULL;
    }
    return found;
}

/* Classifies a sample whose label is not the current run's. A new label begins a run. A label that
 * was used before marks either a late sample, or a new run of a sender that reuses its labels. */
static TimestampClass classify_other_label(const StreamProgress *progress, const Arrival *first,
                                           bool has_stalled)
{
    const Sample *sample = &first->sample;
    const PastRun *past = find_past_run(progress, sample->run);
    if (!past)
        return classify_run_start(progress, first, has_stalled);
    const Cursor *front = cursors_front(progress->cursors);
    double time = time_of(progress, first), shift = past->epoch - progress->base.epoch;
    /* If the clock did not restart between the two runs, the timestamp alone decides. */
    bool clock_runs_on = front->first > past->last + shift;
    if (clock_runs_on)
        return time >= front->first ? TIMESTAMP_BEGINS_RUN : TIMESTAMP_LATE;
    bool is_at_start = progress->base.from_first || time <= past->first + shift;
    if (seq_is_stale(progress_seq_cursor(progress, sample), sample) ||
        (!is_at_start && isnan(progress_order_cursor(progress, sample)->time)))
        return TIMESTAMP_LATE;
    uint64_t needed = is_at_start ? 2 : SAMPLES_TO_CONFIRM;
    Lookahead ahead = look_ahead(progress, first, needed, has_stalled);
    if (ahead.timestamps >= needed)
        return TIMESTAMP_BEGINS_RUN;
    return ahead.end == LOOKAHEAD_OPEN ? TIMESTAMP_UNDECIDED : TIMESTAMP_LATE;
}

/* Classifies a sample whose timestamp is in order and whose seq went back. It is a copy if the old
 * count continues after it, and otherwise seq has restarted. */
static TimestampClass classify_lower_seq(const StreamProgress *progress, const Arrival *first,
                                         bool has_stalled)
{
    const Cursor *seq_cursor = progress_seq_cursor(progress, &first->sample);
    uint64_t needed = seq_is_stale(seq_cursor, &first->sample) ? SAMPLES_TO_CONFIRM : 2, seen = 0;
    for (const Arrival *next = first; next; next = next->next) {
        if (seq_continues(seq_cursor, &next->sample))
            return TIMESTAMP_REPEATED;
        if (++seen >= needed)
            return TIMESTAMP_ACCEPTED;
    }
    if (!has_stalled)
        return TIMESTAMP_UNDECIDED;
    return seq_is_stale(seq_cursor, &first->sample) ? TIMESTAMP_REPEATED : TIMESTAMP_ACCEPTED;
}

/* Whether the step is far longer than usual, and also than the time that passed between the
 * arrivals. */
static bool is_jump(const StreamProgress *progress, const Arrival *arrival, const Cursor *own,
                    double time)
{
    const Cursor *front = cursors_front(progress->cursors);
    const Cursor *from = cursor_is_steady(own) && !isnan(own->time) ? own : front;
    double step = time - from->time, usual = own->step > from->step ? own->step : from->step;
    return step > STEPS_IN_JUMP * usual && step > 2 * (arrival->at - from->advanced_at);
}

TimestampClass timestamp_classify(const StreamProgress *progress, const Arrival *arrival,
                                  bool has_stalled)
{
    const Sample *sample = &arrival->sample;
    if (progress->runs == 0)
        return classify_run_start(progress, arrival, has_stalled);
    if (!progress_has_label(progress, sample))
        return classify_other_label(progress, arrival, has_stalled);

    const Cursor *own = cursors_of_sample(progress->cursors, sample);
    const Cursor *seq_cursor = progress_seq_cursor(progress, sample);
    double time = time_of(progress, arrival);
    bool has_seq = cursor_trusts_seq(seq_cursor, sample) && !isnan(seq_cursor->time);
    /* The same seq again marks a copy. The exception is a topic of changes, which may have sent
     * only one sample in the run before, with this same seq. */
    if (has_seq && sample->seq == seq_cursor->seq &&
        (progress->has_one_topic || !cursors_is_change(progress->cursors, sample)))
        return TIMESTAMP_REPEATED;
    if (time < progress_order_cursor(progress, sample)->time)
        return classify_step_back(progress, arrival, has_stalled);
    if (time == own->time && cursors_is_repeat(progress->cursors, sample, time))
        return TIMESTAMP_REPEATED;
    /* A sample cannot be a copy if its seq is higher than the last seq of its own signals. */
    if (has_seq && sample->seq < seq_cursor->seq && cursor_seq_advance(own, sample) == 0) {
        TimestampClass kind = classify_lower_seq(progress, arrival, has_stalled);
        if (kind != TIMESTAMP_ACCEPTED)
            return kind;
    }
    /* The run began with a change, so this is the first sample that shows the run's time. */
    if (isnan(cursors_front(progress->cursors)->time) &&
        progress_is_advanced_by(progress, sample)) {
        TimestampClass kind = classify_run_start(progress, arrival, has_stalled);
        return kind == TIMESTAMP_BEGINS_RUN ? TIMESTAMP_ACCEPTED : kind;
    }
    if (!is_jump(progress, arrival, own, time))
        return TIMESTAMP_ACCEPTED;
    double from = progress_order_cursor(progress, sample)->time;
    return classify_jump(progress, arrival,
                         isnan(from) ? cursors_front(progress->cursors)->first : from, has_stalled);
}

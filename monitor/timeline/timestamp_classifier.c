#include "timestamp_classifier.h"

/* So many samples that go on from a new place are no stragglers. */
enum { SAMPLES_TO_CONFIRM = 16 };

/* Stamps that are this many seconds apart cannot share an epoch without losing precision. */
static const double FAR_APART = 1e6;

static double time_of(const StreamProgress *progress, const Arrival *arrival)
{
    return timebase_seconds(&progress->base, arrival->sample.timestamp);
}

static bool have_same_label(const Sample *a, const Sample *b)
{
    return !a->run || !b->run || run_label_equals(a->run, b->run);
}

static size_t max_lookahead(const StreamProgress *progress)
{
    return (size_t)2 * SAMPLES_TO_CONFIRM * (progress->signals + 1);
}

/* One sample with another label may be a straggler, and two are a new run. */
static bool has_left_label(size_t *other_labels, const Arrival *first, const Arrival *next)
{
    return !have_same_label(&first->sample, &next->sample) && ++*other_labels > 1;
}

/* A run's first stamp sets its epoch, so the next must bear it out. */
static TimestampClass classify_run_start(const StreamProgress *progress, const Arrival *first,
                                         bool has_stalled)
{
    double time = timestamp_seconds(first->sample.timestamp), before = NAN;
    size_t budget = max_lookahead(progress), other_labels = 0;
    for (const Arrival *next = first->next; next; next = next->next) {
        double later = timestamp_seconds(next->sample.timestamp);
        if (budget-- == 0 || has_left_label(&other_labels, first, next))
            return TIMESTAMP_BEGINS_RUN;
        if (!have_same_label(&first->sample, &next->sample))
            continue;
        if (fabs(later - time) <= FAR_APART && later >= time)
            return TIMESTAMP_BEGINS_RUN;
        /* Two that agree with each other better than with it outvote it. */
        if (later > before && later - before <= fmin(FAR_APART, fabs(later - time)))
            return first->sample.is_complete || !progress->is_ordered ||
                           fabs(later - time) > FAR_APART
                       ? TIMESTAMP_WILD
                       : TIMESTAMP_BEGINS_RUN;
        before = later;
    }
    return has_stalled ? TIMESTAMP_BEGINS_RUN : TIMESTAMP_UNDECIDED;
}

static TimestampClass classify_jump(const StreamProgress *progress, const Arrival *jump,
                                    double from, bool has_stalled)
{
    double time = time_of(progress, jump), behind = NAN;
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
        /* One that was sent before the leap says nothing against it. */
        bool is_overtaken =
            jump->sample.has_seq && next->sample.has_seq && next->sample.seq < jump->sample.seq;
        if (later > from && later < time && (!is_overtaken || ++overtaken > 1))
            return TIMESTAMP_WILD;
        if (later <= from && later > behind)
            return default_class;
        behind = later <= from ? later : behind;
    }
    return has_stalled && default_class == TIMESTAMP_ACCEPTED ? TIMESTAMP_ACCEPTED
                                                              : TIMESTAMP_UNDECIDED;
}

typedef enum {
    LOOKAHEAD_OPEN,
    LOOKAHEAD_RESUMED,   /* the stream went on from where it had been */
    LOOKAHEAD_PASSED,    /* it went on from the new place, step by step, and past the old */
    LOOKAHEAD_RESTARTED, /* it went back once more, or to another label */
    LOOKAHEAD_STALLED,
} LookaheadEnd;

/* What came after a sample that went back. */
typedef struct {
    uint64_t timestamps; /* rising from it, its own included, that the run has no room for */
    LookaheadEnd end;
} Lookahead;

static bool is_outside_run(const StreamProgress *progress, const Sample *sample, double time)
{
    return !progress_has_label(progress, sample) ||
           time < cursors_of_sample(progress->cursors, sample)->time;
}

static Lookahead look_ahead(const StreamProgress *progress, const Arrival *first, uint64_t needed,
                            bool has_stalled)
{
    const Cursor *bound = progress_order_cursor(progress, &first->sample);
    double last = time_of(progress, first), counted = -INFINITY;
    /* A step longer than the whole run so far leads from a wild stamp, and not through a run. */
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

/* A count that starts again, or wraps round, is nearer to zero than to where it was. */
static bool seq_is_stale(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq < cursor->seq && sample->seq > 1 &&
           cursor->seq - sample->seq < sample->seq;
}

static bool seq_continues(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq > cursor->seq;
}

/* What a stream has done if it does go on from `time`. */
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
    bool is_likely = seq_continues(seq_cursor, sample) || (begins_run && time <= bound->first) ||
                     if_confirmed == TIMESTAMP_UNDOES_JUMP;
    uint64_t needed = is_likely && !is_stale ? 2 : SAMPLES_TO_CONFIRM;
    Lookahead ahead = look_ahead(progress, first, needed, has_stalled);
    if (ahead.timestamps >= needed)
        return if_confirmed;
    if (ahead.end == LOOKAHEAD_OPEN)
        return TIMESTAMP_UNDECIDED;
    /* A run may be too short to convince, but then it ends, or outgrows the last. */
    bool is_whole_run = ahead.end == LOOKAHEAD_PASSED
                            ? ahead.timestamps > 2 && 2 * ahead.timestamps >= bound->timestamps
                            : ahead.timestamps >= 2 && ahead.end != LOOKAHEAD_RESUMED;
    if (begins_run && is_whole_run && !is_stale)
        return if_confirmed;
    if (is_outside_run(progress, sample, time))
        return TIMESTAMP_LATE;
    return cursors_is_repeat(progress->cursors, sample, time) ? TIMESTAMP_REPEATED
                                                              : TIMESTAMP_ACCEPTED;
}

static const PastRun *find_past_run(const StreamProgress *progress, const RunLabel *label)
{
    const PastRun *found = NULL;
    for (uint64_t age = 1; !found && age <= PAST_RUNS; age++) {
        const PastRun *past_runs = &progress->past_runs[(progress->runs - age) % PAST_RUNS];
        found = run_label_equals(&past_runs->label, label) ? past_runs : NULL;
    }
    return found;
}

/* A label that was used before is a straggler's, or one of a few that take turns. */
static TimestampClass classify_other_label(const StreamProgress *progress, const Arrival *first,
                                           bool has_stalled)
{
    const Sample *sample = &first->sample;
    const PastRun *past_runs = find_past_run(progress, sample->run);
    if (!past_runs)
        return classify_run_start(progress, first, has_stalled);
    const Cursor *front = cursors_front(progress->cursors);
    double time = time_of(progress, first), shift = past_runs->epoch - progress->base.epoch;
    bool clock_runs_on = front->first > past_runs->last + shift;
    if (clock_runs_on)
        return time >= front->first ? TIMESTAMP_BEGINS_RUN : TIMESTAMP_LATE;
    bool is_at_start = progress->base.from_first || time <= past_runs->first + shift;
    if (seq_is_stale(progress_seq_cursor(progress, sample), sample) ||
        (!is_at_start && isnan(progress_order_cursor(progress, sample)->time)))
        return TIMESTAMP_LATE;
    uint64_t needed = is_at_start ? 2 : SAMPLES_TO_CONFIRM;
    Lookahead ahead = look_ahead(progress, first, needed, has_stalled);
    if (ahead.timestamps >= needed)
        return TIMESTAMP_BEGINS_RUN;
    return ahead.end == LOOKAHEAD_OPEN ? TIMESTAMP_UNDECIDED : TIMESTAMP_LATE;
}

/* The stamp is in order and the seq is not: a copy, or a count that has started again. */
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
    /* A topic of changes may have sent just one in the run before, with this very seq. */
    if (has_seq && sample->seq == seq_cursor->seq &&
        (progress->has_one_topic || !cursors_is_change(progress->cursors, sample)))
        return TIMESTAMP_REPEATED;
    if (time < progress_order_cursor(progress, sample)->time)
        return classify_step_back(progress, arrival, has_stalled);
    if (time == own->time && cursors_is_repeat(progress->cursors, sample, time))
        return TIMESTAMP_REPEATED;
    if (has_seq && sample->seq < seq_cursor->seq) {
        TimestampClass kind = classify_lower_seq(progress, arrival, has_stalled);
        if (kind != TIMESTAMP_ACCEPTED)
            return kind;
    }
    /* A change has begun the run, and this is the first that tells its time. */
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

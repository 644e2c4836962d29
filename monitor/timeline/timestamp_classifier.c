#include "timestamp_classifier.h"

/* So many samples that go on from a new place are no stragglers. */
enum { SAMPLES_TO_CONVINCE = 16 };

/* Stamps that are this many seconds apart cannot share an epoch without losing precision. */
static const double FAR_APART = 1e6;

static double time_of(const StreamProgress *progress, const Arrival *arrival)
{
    return timebase_seconds(&progress->base, arrival->sample.timestamp);
}

static bool share_label(const Sample *a, const Sample *b)
{
    return !a->run || !b->run || run_label_equals(a->run, b->run);
}

bool progress_has_label(const StreamProgress *progress, const Sample *sample)
{
    return !sample->run || run_label_equals(sample->run, &progress->label);
}

const Cursor *progress_seq_cursor(const StreamProgress *progress, const Sample *sample)
{
    return progress->is_one_topic ? cursors_front(progress->cursors)
                                  : cursors_of_sample(progress->cursors, sample);
}

const Cursor *progress_bound(const StreamProgress *progress, const Sample *sample)
{
    return progress->is_ordered ? cursors_front(progress->cursors)
                                : cursors_of_sample(progress->cursors, sample);
}

static size_t most_looked_at(const StreamProgress *progress)
{
    return (size_t)2 * SAMPLES_TO_CONVINCE * (progress->signals + 1);
}

/* One sample with another label may be a straggler, and two are a new run. */
static bool has_moved_on(size_t *strangers, const Arrival *first, const Arrival *next)
{
    return !share_label(&first->sample, &next->sample) && ++*strangers > 1;
}

/* A run's first stamp sets its epoch, so the next must bear it out. */
static TimestampClass settle_opening(const StreamProgress *progress, const Arrival *first,
                                     bool has_stalled)
{
    double time = timestamp_seconds(first->sample.timestamp), before = NAN;
    size_t left = most_looked_at(progress), strangers = 0;
    for (const Arrival *next = first->next; next; next = next->next) {
        double later = timestamp_seconds(next->sample.timestamp);
        if (left-- == 0 || has_moved_on(&strangers, first, next))
            return TIMESTAMP_BEGINS_RUN;
        if (!share_label(&first->sample, &next->sample))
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

static TimestampClass settle_leap(const StreamProgress *progress, const Arrival *leap, double from,
                                  bool has_stalled)
{
    double time = time_of(progress, leap), behind = NAN;
    TimestampClass at_the_end = time - from > FAR_APART ? TIMESTAMP_WILD : TIMESTAMP_ACCEPTED;
    size_t left = most_looked_at(progress), strangers = 0, overtaken = 0;
    for (const Arrival *next = leap->next; next; next = next->next) {
        double later = time_of(progress, next);
        if (left-- == 0 || has_moved_on(&strangers, leap, next))
            return at_the_end;
        if (!share_label(&leap->sample, &next->sample))
            continue;
        if (later > time && later - time <= FAR_APART)
            return TIMESTAMP_ACCEPTED;
        /* One that was sent before the leap says nothing against it. */
        bool is_overtaken =
            leap->sample.has_seq && next->sample.has_seq && next->sample.seq < leap->sample.seq;
        if (later > from && later < time && (!is_overtaken || ++overtaken > 1))
            return TIMESTAMP_WILD;
        if (later <= from && later > behind)
            return at_the_end;
        behind = later <= from ? later : behind;
    }
    return has_stalled && at_the_end == TIMESTAMP_ACCEPTED ? TIMESTAMP_ACCEPTED
                                                           : TIMESTAMP_UNDECIDED;
}

typedef enum {
    SEQUEL_OPEN,
    SEQUEL_RESUMED,   /* the stream went on from where it had been */
    SEQUEL_PASSED,    /* it went on from the new place, step by step, and past the old */
    SEQUEL_RESTARTED, /* it went back once more, or to another label */
    SEQUEL_STALLED,
} Ending;

/* What came after a sample that went back. */
typedef struct {
    uint64_t timestamps; /* rising from it, its own included, that the run has no room for */
    Ending ending;
} Sequel;

static bool is_out_of_place(const StreamProgress *progress, const Sample *sample, double time)
{
    return !progress_has_label(progress, sample) ||
           time < cursors_of_sample(progress->cursors, sample)->time;
}

static Sequel follow(const StreamProgress *progress, const Arrival *first, uint64_t enough,
                     bool has_stalled)
{
    const Cursor *bound = progress_bound(progress, &first->sample);
    double last = time_of(progress, first), counted = -INFINITY;
    /* A step longer than the whole run so far leads from a wild stamp, and not through a run. */
    double longest = bound->time - bound->first + STEPS_IN_LEAP * bound->step;
    Sequel sequel = {0, has_stalled ? SEQUEL_STALLED : SEQUEL_OPEN};
    size_t left = most_looked_at(progress);
    for (const Arrival *next = first; next && sequel.timestamps < enough; next = next->next) {
        double time = time_of(progress, next);
        bool is_alike = share_label(&first->sample, &next->sample);
        if (left-- == 0)
            return (Sequel){sequel.timestamps, SEQUEL_STALLED};
        if (next != first && progress_has_label(progress, &next->sample) && time > bound->time)
            return (Sequel){sequel.timestamps, is_alike && time - last < 2 * bound->step
                                                   ? SEQUEL_PASSED
                                                   : SEQUEL_RESUMED};
        if (!is_alike || time < last)
            return (Sequel){sequel.timestamps, SEQUEL_RESTARTED};
        if (bound->step > 0 && time - last > longest && last < bound->first)
            return (Sequel){0, SEQUEL_RESUMED};
        if (time > counted && is_out_of_place(progress, &next->sample, time)) {
            sequel.timestamps++;
            counted = time;
        }
        last = time;
    }
    return sequel;
}

/* A count that starts again, or wraps round, is nearer to zero than to where it was. */
static bool seq_is_stale(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq < cursor->seq && sample->seq > 1 &&
           cursor->seq - sample->seq < sample->seq;
}

static bool seq_goes_on(const Cursor *cursor, const Sample *sample)
{
    return cursor_trusts_seq(cursor, sample) && sample->seq > cursor->seq;
}

/* What a stream has done if it does go on from `time`. */
static TimestampClass meaning_of_going_back(const StreamProgress *progress, const Sample *sample,
                                            double time)
{
    const Cursor *bound = progress_bound(progress, sample);
    bool is_near_leap = time > progress->leap_from && time > bound->first &&
                        time - progress->leap_from < progress->leap_to - time;
    if (is_near_leap)
        return TIMESTAMP_RETRACTS;
    return !sample->run && time - bound->first <= bound->time - time ? TIMESTAMP_BEGINS_RUN
                                                                     : TIMESTAMP_SETS_BACK;
}

static TimestampClass settle_going_back(const StreamProgress *progress, const Arrival *first,
                                        bool has_stalled)
{
    const Sample *sample = &first->sample;
    const Cursor *bound = progress_bound(progress, sample),
                 *count = progress_seq_cursor(progress, sample);
    double time = time_of(progress, first);
    TimestampClass meaning = meaning_of_going_back(progress, sample, time);
    bool is_stale = seq_is_stale(count, sample), begins_run = meaning == TIMESTAMP_BEGINS_RUN;
    bool is_likely = seq_goes_on(count, sample) || (begins_run && time <= bound->first) ||
                     meaning == TIMESTAMP_RETRACTS;
    uint64_t enough = is_likely && !is_stale ? 2 : SAMPLES_TO_CONVINCE;
    Sequel sequel = follow(progress, first, enough, has_stalled);
    if (sequel.timestamps >= enough)
        return meaning;
    if (sequel.ending == SEQUEL_OPEN)
        return TIMESTAMP_UNDECIDED;
    /* A run may be too short to convince, but then it ends, or outgrows the last. */
    bool is_whole_run = sequel.ending == SEQUEL_PASSED
                            ? sequel.timestamps > 2 && 2 * sequel.timestamps >= bound->timestamps
                            : sequel.timestamps >= 2 && sequel.ending != SEQUEL_RESUMED;
    if (begins_run && is_whole_run && !is_stale)
        return meaning;
    if (is_out_of_place(progress, sample, time))
        return TIMESTAMP_LATE;
    return cursors_repeat(progress->cursors, sample, time) ? TIMESTAMP_REPEATED
                                                           : TIMESTAMP_ACCEPTED;
}

static const PastRun *find_past(const StreamProgress *progress, const RunLabel *label)
{
    const PastRun *found = NULL;
    for (uint64_t age = 1; !found && age <= PAST_RUNS; age++) {
        const PastRun *past = &progress->past[(progress->runs - age) % PAST_RUNS];
        found = run_label_equals(&past->label, label) ? past : NULL;
    }
    return found;
}

/* A label that was used before is a straggler's, or one of a few that take turns. */
static TimestampClass settle_label(const StreamProgress *progress, const Arrival *first,
                                   bool has_stalled)
{
    const Sample *sample = &first->sample;
    const PastRun *past = find_past(progress, sample->run);
    if (!past)
        return settle_opening(progress, first, has_stalled);
    const Cursor *front = cursors_front(progress->cursors);
    double time = time_of(progress, first), shift = past->epoch - progress->base.epoch;
    bool clock_runs_on = front->first > past->last + shift;
    if (clock_runs_on)
        return time >= front->first ? TIMESTAMP_BEGINS_RUN : TIMESTAMP_LATE;
    bool is_at_start = progress->base.from_first || time <= past->first + shift;
    if (seq_is_stale(progress_seq_cursor(progress, sample), sample) ||
        (!is_at_start && isnan(progress_bound(progress, sample)->time)))
        return TIMESTAMP_LATE;
    uint64_t enough = is_at_start ? 2 : SAMPLES_TO_CONVINCE;
    Sequel sequel = follow(progress, first, enough, has_stalled);
    if (sequel.timestamps >= enough)
        return TIMESTAMP_BEGINS_RUN;
    return sequel.ending == SEQUEL_OPEN ? TIMESTAMP_UNDECIDED : TIMESTAMP_LATE;
}

/* The stamp is in order and the seq is not: a copy, or a count that has started again. */
static TimestampClass settle_seq(const StreamProgress *progress, const Arrival *first,
                                 bool has_stalled)
{
    const Cursor *count = progress_seq_cursor(progress, &first->sample);
    uint64_t enough = seq_is_stale(count, &first->sample) ? SAMPLES_TO_CONVINCE : 2, seen = 0;
    for (const Arrival *next = first; next; next = next->next) {
        if (seq_goes_on(count, &next->sample))
            return TIMESTAMP_REPEATED;
        if (++seen >= enough)
            return TIMESTAMP_ACCEPTED;
    }
    if (!has_stalled)
        return TIMESTAMP_UNDECIDED;
    return seq_is_stale(count, &first->sample) ? TIMESTAMP_REPEATED : TIMESTAMP_ACCEPTED;
}

static bool leaps(const StreamProgress *progress, const Arrival *arrival, const Cursor *own,
                  double time)
{
    const Cursor *front = cursors_front(progress->cursors);
    const Cursor *from = cursor_is_steady(own) && !isnan(own->time) ? own : front;
    double step = time - from->time, usual = own->step > from->step ? own->step : from->step;
    return step > STEPS_IN_LEAP * usual && step > 2 * (arrival->at - from->advanced_at);
}

TimestampClass timestamp_classify(const StreamProgress *progress, const Arrival *arrival,
                                  bool has_stalled)
{
    const Sample *sample = &arrival->sample;
    if (progress->runs == 0)
        return settle_opening(progress, arrival, has_stalled);
    if (!progress_has_label(progress, sample))
        return settle_label(progress, arrival, has_stalled);

    const Cursor *own = cursors_of_sample(progress->cursors, sample);
    const Cursor *count = progress_seq_cursor(progress, sample);
    double time = time_of(progress, arrival);
    bool has_seq = cursor_trusts_seq(count, sample) && !isnan(count->time);
    /* A topic of changes may have sent just one in the run before, with this very seq. */
    if (has_seq && sample->seq == count->seq &&
        (progress->is_one_topic || !cursors_only_change(progress->cursors, sample)))
        return TIMESTAMP_REPEATED;
    if (time < progress_bound(progress, sample)->time)
        return settle_going_back(progress, arrival, has_stalled);
    if (time == own->time && cursors_repeat(progress->cursors, sample, time))
        return TIMESTAMP_REPEATED;
    if (has_seq && sample->seq < count->seq) {
        TimestampClass timestamp_class = settle_seq(progress, arrival, has_stalled);
        if (timestamp_class != TIMESTAMP_ACCEPTED)
            return timestamp_class;
    }
    /* A change has begun the run, and this is the first that tells its time. */
    if (isnan(cursors_front(progress->cursors)->time) &&
        progress_is_advanced_by(progress, sample)) {
        TimestampClass timestamp_class = settle_opening(progress, arrival, has_stalled);
        return timestamp_class == TIMESTAMP_BEGINS_RUN ? TIMESTAMP_ACCEPTED : timestamp_class;
    }
    if (!leaps(progress, arrival, own, time))
        return TIMESTAMP_ACCEPTED;
    double from = progress_bound(progress, sample)->time;
    return settle_leap(progress, arrival,
                       isnan(from) ? cursors_front(progress->cursors)->first : from, has_stalled);
}

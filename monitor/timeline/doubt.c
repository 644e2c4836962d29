#include "doubt.h"

/* So many samples that go on from a new place are no stragglers. */
enum { SAMPLES_TO_CONVINCE = 16 };

/* Stamps that are this many seconds apart cannot share an epoch without losing precision. */
static const double FAR_APART = 1e6;

static double time_of(const Standing *standing, const Arrival *arrival)
{
    return timebase_seconds(&standing->base, arrival->sample.stamp);
}

static bool share_label(const Sample *a, const Sample *b)
{
    return !a->run || !b->run || run_label_equals(a->run, b->run);
}

bool doubt_has_label(const Standing *standing, const Sample *sample)
{
    return !sample->run || run_label_equals(sample->run, &standing->label);
}

const Cursor *doubt_seq_cursor(const Standing *standing, const Sample *sample)
{
    return standing->is_one_topic ? cursors_front(standing->cursors)
                                  : cursors_of_sample(standing->cursors, sample);
}

const Cursor *doubt_bound(const Standing *standing, const Sample *sample)
{
    return standing->is_ordered ? cursors_front(standing->cursors)
                                : cursors_of_sample(standing->cursors, sample);
}

static size_t most_looked_at(const Standing *standing)
{
    return (size_t)2 * SAMPLES_TO_CONVINCE * (standing->signals + 1);
}

/* One sample with another label may be a straggler, and two are a new run. */
static bool has_moved_on(size_t *strangers, const Arrival *first, const Arrival *next)
{
    return !share_label(&first->sample, &next->sample) && ++*strangers > 1;
}

/* A run's first stamp sets its epoch, so the next must bear it out. */
static Fate settle_opening(const Standing *standing, const Arrival *first, bool has_stalled)
{
    double time = stamp_seconds(first->sample.stamp), before = NAN;
    size_t left = most_looked_at(standing), strangers = 0;
    for (const Arrival *next = first->next; next; next = next->next) {
        double later = stamp_seconds(next->sample.stamp);
        if (left-- == 0 || has_moved_on(&strangers, first, next))
            return FATE_BEGINS_RUN;
        if (!share_label(&first->sample, &next->sample))
            continue;
        if (fabs(later - time) <= FAR_APART && later >= time)
            return FATE_BEGINS_RUN;
        /* Two that agree with each other better than with it outvote it. */
        if (later > before && later - before <= fmin(FAR_APART, fabs(later - time)))
            return first->sample.is_complete || !standing->is_ordered ||
                           fabs(later - time) > FAR_APART
                       ? FATE_WILD
                       : FATE_BEGINS_RUN;
        before = later;
    }
    return has_stalled ? FATE_BEGINS_RUN : FATE_IN_DOUBT;
}

static Fate settle_leap(const Standing *standing, const Arrival *leap, double from,
                        bool has_stalled)
{
    double time = time_of(standing, leap), behind = NAN;
    Fate at_the_end = time - from > FAR_APART ? FATE_WILD : FATE_TAKEN;
    size_t left = most_looked_at(standing), strangers = 0, overtaken = 0;
    for (const Arrival *next = leap->next; next; next = next->next) {
        double later = time_of(standing, next);
        if (left-- == 0 || has_moved_on(&strangers, leap, next))
            return at_the_end;
        if (!share_label(&leap->sample, &next->sample))
            continue;
        if (later > time && later - time <= FAR_APART)
            return FATE_TAKEN;
        /* One that was sent before the leap says nothing against it. */
        bool is_overtaken =
            leap->sample.has_seq && next->sample.has_seq && next->sample.seq < leap->sample.seq;
        if (later > from && later < time && (!is_overtaken || ++overtaken > 1))
            return FATE_WILD;
        if (later <= from && later > behind)
            return at_the_end;
        behind = later <= from ? later : behind;
    }
    return has_stalled && at_the_end == FATE_TAKEN ? FATE_TAKEN : FATE_IN_DOUBT;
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
    uint64_t stamps; /* rising from it, its own included, that the run has no room for */
    Ending ending;
} Sequel;

static bool is_out_of_place(const Standing *standing, const Sample *sample, double time)
{
    return !doubt_has_label(standing, sample) ||
           time < cursors_of_sample(standing->cursors, sample)->time;
}

static Sequel follow(const Standing *standing, const Arrival *first, uint64_t enough,
                     bool has_stalled)
{
    const Cursor *bound = doubt_bound(standing, &first->sample);
    double last = time_of(standing, first), counted = -INFINITY;
    /* A step longer than the whole run so far leads from a wild stamp, and not through a run. */
    double longest = bound->time - bound->first + STEPS_IN_LEAP * bound->step;
    Sequel sequel = {0, has_stalled ? SEQUEL_STALLED : SEQUEL_OPEN};
    size_t left = most_looked_at(standing);
    for (const Arrival *next = first; next && sequel.stamps < enough; next = next->next) {
        double time = time_of(standing, next);
        bool is_alike = share_label(&first->sample, &next->sample);
        if (left-- == 0)
            return (Sequel){sequel.stamps, SEQUEL_STALLED};
        if (next != first && doubt_has_label(standing, &next->sample) && time > bound->time)
            return (Sequel){sequel.stamps, is_alike && time - last < 2 * bound->step
                                               ? SEQUEL_PASSED
                                               : SEQUEL_RESUMED};
        if (!is_alike || time < last)
            return (Sequel){sequel.stamps, SEQUEL_RESTARTED};
        if (bound->step > 0 && time - last > longest && last < bound->first)
            return (Sequel){0, SEQUEL_RESUMED};
        if (time > counted && is_out_of_place(standing, &next->sample, time)) {
            sequel.stamps++;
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
static Fate meaning_of_going_back(const Standing *standing, const Sample *sample, double time)
{
    const Cursor *bound = doubt_bound(standing, sample);
    bool is_near_leap = time > standing->leap_from && time > bound->first &&
                        time - standing->leap_from < standing->leap_to - time;
    if (is_near_leap)
        return FATE_RETRACTS;
    return !sample->run && time - bound->first <= bound->time - time ? FATE_BEGINS_RUN
                                                                     : FATE_SETS_BACK;
}

static Fate settle_going_back(const Standing *standing, const Arrival *first, bool has_stalled)
{
    const Sample *sample = &first->sample;
    const Cursor *bound = doubt_bound(standing, sample),
                 *count = doubt_seq_cursor(standing, sample);
    double time = time_of(standing, first);
    Fate meaning = meaning_of_going_back(standing, sample, time);
    bool is_stale = seq_is_stale(count, sample), begins_run = meaning == FATE_BEGINS_RUN;
    bool is_likely = seq_goes_on(count, sample) || (begins_run && time <= bound->first) ||
                     meaning == FATE_RETRACTS;
    uint64_t enough = is_likely && !is_stale ? 2 : SAMPLES_TO_CONVINCE;
    Sequel sequel = follow(standing, first, enough, has_stalled);
    if (sequel.stamps >= enough)
        return meaning;
    if (sequel.ending == SEQUEL_OPEN)
        return FATE_IN_DOUBT;
    /* A run may be too short to convince, but then it ends, or outgrows the last. */
    bool is_whole_run = sequel.ending == SEQUEL_PASSED
                            ? sequel.stamps > 2 && 2 * sequel.stamps >= bound->stamps
                            : sequel.stamps >= 2 && sequel.ending != SEQUEL_RESUMED;
    if (begins_run && is_whole_run && !is_stale)
        return meaning;
    if (is_out_of_place(standing, sample, time))
        return FATE_LATE;
    return cursors_repeat(standing->cursors, sample, time) ? FATE_REPEATED : FATE_TAKEN;
}

static const PastRun *find_past(const Standing *standing, const RunLabel *label)
{
    const PastRun *found = NULL;
    for (uint64_t age = 1; !found && age <= PAST_RUNS; age++) {
        const PastRun *past = &standing->past[(standing->runs - age) % PAST_RUNS];
        found = run_label_equals(&past->label, label) ? past : NULL;
    }
    return found;
}

/* A label that was used before is a straggler's, or one of a few that take turns. */
static Fate settle_label(const Standing *standing, const Arrival *first, bool has_stalled)
{
    const Sample *sample = &first->sample;
    const PastRun *past = find_past(standing, sample->run);
    if (!past)
        return settle_opening(standing, first, has_stalled);
    const Cursor *front = cursors_front(standing->cursors);
    double time = time_of(standing, first), shift = past->epoch - standing->base.epoch;
    bool clock_runs_on = front->first > past->last + shift;
    if (clock_runs_on)
        return time >= front->first ? FATE_BEGINS_RUN : FATE_LATE;
    bool is_at_start = standing->base.from_first || time <= past->first + shift;
    if (seq_is_stale(doubt_seq_cursor(standing, sample), sample) ||
        (!is_at_start && isnan(doubt_bound(standing, sample)->time)))
        return FATE_LATE;
    uint64_t enough = is_at_start ? 2 : SAMPLES_TO_CONVINCE;
    Sequel sequel = follow(standing, first, enough, has_stalled);
    if (sequel.stamps >= enough)
        return FATE_BEGINS_RUN;
    return sequel.ending == SEQUEL_OPEN ? FATE_IN_DOUBT : FATE_LATE;
}

/* The stamp is in order and the seq is not: a copy, or a count that has started again. */
static Fate settle_seq(const Standing *standing, const Arrival *first, bool has_stalled)
{
    const Cursor *count = doubt_seq_cursor(standing, &first->sample);
    uint64_t enough = seq_is_stale(count, &first->sample) ? SAMPLES_TO_CONVINCE : 2, seen = 0;
    for (const Arrival *next = first; next; next = next->next) {
        if (seq_goes_on(count, &next->sample))
            return FATE_REPEATED;
        if (++seen >= enough)
            return FATE_TAKEN;
    }
    if (!has_stalled)
        return FATE_IN_DOUBT;
    return seq_is_stale(count, &first->sample) ? FATE_REPEATED : FATE_TAKEN;
}

static bool leaps(const Standing *standing, const Arrival *arrival, const Cursor *own, double time)
{
    const Cursor *front = cursors_front(standing->cursors);
    const Cursor *from = cursor_is_steady(own) && !isnan(own->time) ? own : front;
    double step = time - from->time, usual = own->step > from->step ? own->step : from->step;
    return step > STEPS_IN_LEAP * usual && step > 2 * (arrival->at - from->advanced_at);
}

Fate doubt_settle(const Standing *standing, const Arrival *arrival, bool has_stalled)
{
    const Sample *sample = &arrival->sample;
    if (standing->runs == 0)
        return settle_opening(standing, arrival, has_stalled);
    if (!doubt_has_label(standing, sample))
        return settle_label(standing, arrival, has_stalled);

    const Cursor *own = cursors_of_sample(standing->cursors, sample);
    const Cursor *count = doubt_seq_cursor(standing, sample);
    double time = time_of(standing, arrival);
    bool has_seq = cursor_trusts_seq(count, sample) && !isnan(count->time);
    /* A topic of changes may have sent just one in the run before, with this very seq. */
    if (has_seq && sample->seq == count->seq &&
        (standing->is_one_topic || !cursors_only_change(standing->cursors, sample)))
        return FATE_REPEATED;
    if (time < doubt_bound(standing, sample)->time)
        return settle_going_back(standing, arrival, has_stalled);
    if (time == own->time && cursors_repeat(standing->cursors, sample, time))
        return FATE_REPEATED;
    if (has_seq && sample->seq < count->seq) {
        Fate fate = settle_seq(standing, arrival, has_stalled);
        if (fate != FATE_TAKEN)
            return fate;
    }
    /* A change has begun the run, and this is the first that tells its time. */
    if (isnan(cursors_front(standing->cursors)->time) && doubt_sets_pace(standing, sample)) {
        Fate fate = settle_opening(standing, arrival, has_stalled);
        return fate == FATE_BEGINS_RUN ? FATE_TAKEN : fate;
    }
    if (!leaps(standing, arrival, own, time))
        return FATE_TAKEN;
    double from = doubt_bound(standing, sample)->time;
    return settle_leap(standing, arrival,
                       isnan(from) ? cursors_front(standing->cursors)->first : from, has_stalled);
}

#include "dropped_samples.h"

#include "adapters/base/memory.h"
#include "gap_detector.h"

/* A timestamp that is more than this many usual steps out of place may be corrupt. */
static const double STEPS_TO_OVERTAKE = 16;

/* The dropped messages that may have held one signal. They are ordered among the samples by the
 * serials of their arrivals, since all the samples of a batch arrive at one time. */
struct SignalDrops {
    uint64_t overtaken_serial; /* of the last that was only a few steps late, or 0 */
    uint64_t untimed_serial;   /* of the last whose true time is unknown, or 0 */
    /* The nearest and the furthest timestamp that lie ahead, or NaN. They are in the sender's own
     * seconds, since a run's epoch is not known before its first sample. */
    double wild_from, wild_until;
    /* One was dropped before the run's first sample, or in its first step. These are judged once
     * the run has a step to compare with. */
    bool is_before_first, is_in_first_step;
};

void dropped_samples_free(DroppedSamples *dropped)
{
    free(dropped->signals);
}

static size_t count_signals(const DroppedSamples *dropped)
{
    return dropped->setup.progress->signals;
}

static const Cursor *cursor_of(const DroppedSamples *dropped, size_t signal)
{
    return cursors_of_signal(dropped->setup.progress->cursors, signal);
}

static void start_tracking(DroppedSamples *dropped)
{
    if (dropped->signals)
        return;
    dropped->intact = ALL_INTACT;
    dropped->signals = allocate(count_signals(dropped), sizeof *dropped->signals);
    for (size_t k = 0; k < count_signals(dropped); k++)
        dropped->signals[k].wild_from = dropped->signals[k].wild_until = NAN;
}

static void raise_to(uint64_t *serial, uint64_t other)
{
    *serial = other > *serial ? other : *serial;
}

/* The checks may already have interpolated across this step, so the gap has no missing time, which
 * makes them treat it as interpolated. */
static void report_passed_gap(const DroppedSamples *dropped, const Sample *sample, double from,
                              double until)
{
    Gap gap = gap_of_lost_samples(dropped->setup.config, sample, from, until);
    gap.cause = from < until ? GAP_LOST_SAMPLES : GAP_LATE_SAMPLE;
    dropped->setup.gap(dropped->setup.context, &gap);
}

/* Whether the signal lacks a sample at this time, or may. If so, `from` and `until` are the times
 * of its samples on either side, or stay as they are if those are unknown. */
static bool lacks_time(const DroppedSamples *dropped, const Cursor *cursor, const Sample *sample,
                       double time, double *from, double *until)
{
    if (isnan(time + cursor->time) || time == cursor->time || time == cursor->first)
        return false;
    /* A timestamp that is long before the run is corrupt, and says nothing about the start. */
    if (time < cursor->first)
        return cursor->first - time <= dropped->setup.config->stale_after;
    TimeInHistory found = step_history_find(&cursor->history, time, from, until);
    /* A seq that can be trusted has shown any loss there already. */
    return found == TIME_SKIPPED ||
           (found == TIME_NOT_REMEMBERED && !cursor_trusts_seq(cursor, sample));
}

static void report_unless_copy(const DroppedSamples *dropped, const Sample *sample, double time)
{
    for (size_t k = 0; k < count_signals(dropped); k++) {
        double from = time, until = time;
        if (!is_absent(sample->values[k]) &&
            lacks_time(dropped, cursor_of(dropped, k), sample, time, &from, &until)) {
            report_passed_gap(dropped, sample, from, until);
            return;
        }
    }
}

void dropped_samples_add(DroppedSamples *dropped, const Arrival *arrival, bool is_late)
{
    start_tracking(dropped);
    double time = progress_time_in_run(dropped->setup.progress, &arrival->sample),
           seconds = timestamp_seconds(arrival->sample.timestamp);
    for (size_t k = 0; k < count_signals(dropped); k++) {
        if (is_absent(arrival->sample.values[k]))
            continue;
        SignalDrops *drops = &dropped->signals[k];
        const Cursor *cursor = cursor_of(dropped, k);
        bool was_overtaken = is_late && cursor->time - time <= STEPS_TO_OVERTAKE * cursor->step;
        raise_to(was_overtaken ? &drops->overtaken_serial : &drops->untimed_serial,
                 arrival->serial);
        /* The timestamp may be right, and its sample may have overtaken many others. */
        if (!is_late) {
            drops->wild_from = fmin(drops->wild_from, seconds);
            drops->wild_until = fmax(drops->wild_until, seconds);
        }
    }
    if (is_late)
        report_unless_copy(dropped, &arrival->sample, time);
}

void dropped_samples_add_unreadable(DroppedSamples *dropped, uint64_t serial)
{
    start_tracking(dropped);
    dropped->last_unreadable = serial;
    dropped_samples_review(dropped);
}

void dropped_samples_add_stalled(DroppedSamples *dropped, double now)
{
    const ReorderBuffer *buffer = dropped->setup.buffer;
    if (reorder_buffer_is_empty(buffer) || dropped->setup.progress->runs == 0)
        return;
    for (size_t k = 0; k < count_signals(dropped); k++) {
        if (!reorder_buffer_has_stalled_jump(buffer, k, now))
            continue;
        start_tracking(dropped);
        raise_to(&dropped->signals[k].untimed_serial,
                 reorder_buffer_next_of(buffer, NULL, k)->serial);
    }
    dropped_samples_review(dropped);
}

/* An unreadable message counts against a signal only once the samples that arrived before it have
 * left the reorder buffer, since those may belong to earlier runs. */
static void count_unreadable(DroppedSamples *dropped, const Arrival *released)
{
    for (size_t k = 0; k < count_signals(dropped); k++) {
        const Arrival *next = reorder_buffer_next_of(dropped->setup.buffer, released, k);
        uint64_t serial = next ? next->last_unreadable : dropped->last_unreadable;
        if (serial >= dropped->dismissed_until)
            raise_to(&dropped->signals[k].untimed_serial, serial);
    }
}

/* Steps are evidence only for periodic signals, and only if seq does not tell. */
static bool is_judged_by_step(const DroppedSamples *dropped, const Cursor *cursor,
                              const Sample *sample)
{
    const StreamProgress *progress = dropped->setup.progress;
    return !cursor_trusts_seq(cursor, sample) && cursor_seq_advance(cursor, sample) != 1 &&
           progress->has_periodic && !cursors_is_change(progress->cursors, sample);
}

/* Whether a message was dropped in the step, and the step has room for it. One that was only
 * overtaken has been judged by its timestamp, so it counts only in a step that is clearly long. */
static bool has_room(const SignalDrops *drops, const Cursor *own, const Sample *sample, double step)
{
    double end = timestamp_seconds(sample->timestamp);
    bool is_untimed = drops->untimed_serial > own->serial ||
                      (drops->wild_from < end && drops->wild_until > end - step);
    if (!is_untimed && drops->overtaken_serial <= own->serial)
        return false;
    double usual = is_untimed ? cursor_median_step(own) : own->step;
    return usual > 0 && step > STEPS_IN_GAP * usual;
}

bool dropped_samples_pass(DroppedSamples *dropped, const Arrival *arrival, double time)
{
    if (!dropped->signals)
        return false;
    count_unreadable(dropped, arrival);
    const Sample *sample = &arrival->sample;
    const Cursor *own = cursors_of_sample(dropped->setup.progress->cursors, sample),
                 *with_long_first_step = NULL;
    bool is_judged = is_judged_by_step(dropped, own, sample), is_missing = false;
    for (size_t k = 0; k < count_signals(dropped); k++) {
        SignalDrops *drops = &dropped->signals[k];
        const Cursor *cursor = cursor_of(dropped, k);
        if (is_absent(sample->values[k]) || time <= cursor->time)
            continue;
        is_missing |= is_judged && has_room(drops, own, sample, time - own->time);
        if (drops->is_in_first_step &&
            cursor->time - cursor->first > STEPS_IN_GAP * (time - cursor->time))
            with_long_first_step = cursor;
        bool follows_drop = drops->untimed_serial > cursor->serial;
        drops->is_before_first |= follows_drop && cursor->timestamps == 0;
        drops->is_in_first_step = follows_drop && cursor->timestamps == 1 && is_judged;
    }
    if (with_long_first_step)
        report_passed_gap(dropped, sample, with_long_first_step->first, with_long_first_step->time);
    return is_missing;
}

/* How far the other stream may go beyond a signal's end without leaving room for a lost sample. */
static double margin_of(const DroppedSamples *dropped, const Cursor *cursor)
{
    return fmax((STEPS_IN_GAP - 1) * cursor_median_step(cursor), dropped->setup.config->max_gap);
}

/* With `time_origin: first`, both runs start together even if one has lost its first sample. The
 * margin is then negative, so that a message dropped there always counts as a loss. */
static double start_margin_of(const DroppedSamples *dropped, const Cursor *cursor)
{
    const StreamConfig *config = dropped->setup.config;
    return (config->from_first && isnan(config->max_gap) ? -1 : 1) * margin_of(dropped, cursor);
}

/* A wild timestamp just after a signal's last sample may belong to its true last sample, which came
 * early. This returns the time from which the signal is that near to one, or NaN. It also forgets
 * the wild timestamps that the signal has passed. */
static double find_wild_approach(const DroppedSamples *dropped, SignalDrops *drops,
                                 const Cursor *cursor)
{
    while (!isnan(drops->wild_from)) {
        double time = timebase_seconds(&dropped->setup.progress->base,
                                       (Timestamp){.rest = drops->wild_from, .per_second = 1});
        if (!(time <= cursor->time + cursor->step / 2))
            return time - STEPS_TO_OVERTAKE * cursor->step;
        drops->wild_from = drops->wild_until =
            drops->wild_until > drops->wild_from ? drops->wild_until : NAN;
    }
    return NAN;
}

static void review_before(DroppedSamples *dropped, const Arrival *released)
{
    count_unreadable(dropped, released);
    IntactSpan intact = {dropped->intact.from, INFINITY};
    dropped->quiet_until = INFINITY;
    for (size_t k = 0; k < count_signals(dropped); k++) {
        SignalDrops *drops = &dropped->signals[k];
        const Cursor *cursor = cursor_of(dropped, k);
        if (dropped->setup.on_change[k] || isnan(cursor->time))
            continue;
        if (drops->is_before_first && cursor->timestamps > 1) {
            intact.from = fmax(intact.from, cursor->first - start_margin_of(dropped, cursor));
            drops->is_before_first = false;
        }
        double wild_approach = find_wild_approach(dropped, drops, cursor);
        bool may_lack_end = drops->untimed_serial > cursor->serial || cursor->time >= wild_approach;
        if (may_lack_end)
            intact.until = fmin(intact.until, cursor->time + margin_of(dropped, cursor));
        bool awaits_sample = may_lack_end || drops->overtaken_serial > cursor->serial ||
                             drops->is_before_first || drops->is_in_first_step;
        dropped->quiet_until =
            fmin(dropped->quiet_until, awaits_sample ? -INFINITY : wild_approach);
    }
    if (intact.from == dropped->intact.from && intact.until == dropped->intact.until)
        return;
    dropped->intact = intact;
    dropped->setup.intact(dropped->setup.context, intact);
}

void dropped_samples_review(DroppedSamples *dropped)
{
    if (dropped->signals)
        review_before(dropped, NULL);
}

void dropped_samples_begin_run(DroppedSamples *dropped, const Arrival *opener, bool seq_continues)
{
    if (!dropped->signals)
        return;
    if (seq_continues) {
        dropped->dismissed_until = opener->serial;
        for (size_t k = 0; k < count_signals(dropped); k++)
            dropped->signals[k].untimed_serial = 0;
    }
    review_before(dropped, opener);
    dropped->intact = ALL_INTACT;
    for (size_t k = 0; k < count_signals(dropped); k++) {
        SignalDrops *drops = &dropped->signals[k];
        drops->is_before_first = drops->is_in_first_step = false;
        /* What was dropped after the last sample of the old run may belong to the new one. */
        if (drops->untimed_serial <= cursor_of(dropped, k)->serial)
            drops->wild_from = drops->wild_until = NAN;
    }
}

#include "joiner.h"

#include "adapters/base/memory.h"
#include "joiner_channel.h"

struct Joiner {
    JoinerSetup setup;
    JoinerProgress progress;
    /* If every signal is sent on change, there is one more channel, which has a sample at each
     * point and so stands for the stream's clock. */
    JoinerChannel *channels;
    size_t signals, count;
    bool has_changes;
    double *row, *transition; /* `transition` leads from the last row's states to this row's */
    Watermark watermark;
    bool has_line;     /* some signal goes on from the last row */
    bool was_complete; /* the last point had every signal */

    /* While points pass straight through, the channels are not updated. `row`, its time and these
     * stand for all of them. */
    bool is_passing;
    Rhythm passing_rhythm;
    bool is_passing_valid;
};

double signal_blend(const SkoroSignal *signal, double from, double to, double fraction)
{
    double change = signal->wrap > 0 ? remainder(to - from, signal->wrap) : to - from;
    return isfinite(change) ? from + fraction * change : from * (1 - fraction) + to * fraction;
}

Joiner *joiner_create(const JoinerSetup *setup)
{
    size_t signals = setup->signals, changes = 0;
    for (size_t k = 0; k < signals; k++)
        changes += setup->traits[k].is_on_change;
    Joiner *joiner = allocate(1, sizeof *joiner);
    *joiner = (Joiner){*setup,
                       {.setup = &joiner->setup},
                       allocate(signals + 1, sizeof(JoinerChannel)),
                       signals,
                       signals + (changes == signals),
                       .has_changes = changes > 0,
                       .row = allocate(signals + 1, sizeof(double)),
                       .transition = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < joiner->count; k++) {
        JoinedSignal traits = k < signals ? setup->traits[k] : (JoinedSignal){.is_derived = true};
        joiner->channels[k] = (JoinerChannel){&joiner->progress,
                                              k,
                                              traits,
                                              setup->holds || traits.is_on_change || k == signals,
                                              {.width = 2, .limit = setup->limit},
                                              .value = NAN,
                                              .interval = NAN};
    }
    joiner_reset(joiner);
    return joiner;
}

void joiner_destroy(Joiner *joiner)
{
    if (!joiner)
        return;
    for (size_t k = 0; k < joiner->count; k++)
        row_queue_free(&joiner->channels[k].waiting);
    free(joiner->channels);
    free(joiner->row);
    free(joiner->transition);
    free(joiner);
}

static bool is_validity_known(const Joiner *joiner, double time)
{
    return !joiner->setup.validity || validity_is_known(joiner->setup.validity, time);
}

void joiner_reset(Joiner *joiner)
{
    for (size_t k = 0; k < joiner->count; k++)
        joiner_channel_reset(&joiner->channels[k]);
    joiner->watermark = (Watermark){-INFINITY, -INFINITY};
    joiner->progress.emitted = NAN;
    joiner->has_line = joiner->is_passing = false;
}

static bool is_checked(const Joiner *joiner, size_t signal)
{
    return joiner->setup.config && signal < joiner->setup.config->names.count;
}

static bool holds_states(const Joiner *joiner, size_t signal)
{
    return is_checked(joiner, signal) &&
           state_levels_holds_states(joiner->setup.state_levels, signal);
}

/* A state lasts until the time of the next. There two extra rows hold the old state and then
 * LEVEL_OF_CHANGE. */
static void emit_changes_of_state(Joiner *joiner, double time)
{
    bool has_change = false;
    for (size_t k = 0; k < joiner->signals; k++) {
        if (holds_states(joiner, k))
            has_change |= joiner->transition[k] != joiner->row[k] &&
                          !isnan(joiner->transition[k] + joiner->row[k]);
        else
            joiner->transition[k] = joiner->row[k];
    }
    for (size_t step = 0;
         has_change && !joiner_is_lead_in(&joiner->progress, joiner->progress.emitted) && step < 2;
         step++) {
        bool is_whole = joiner->has_line;
        for (size_t k = 0; k < joiner->signals; k++) {
            double *value = &joiner->transition[k];
            *value = isnan(*value + joiner->row[k])          ? NAN
                     : step == 0 || *value == joiner->row[k] ? *value
                                                             : LEVEL_OF_CHANGE;
            is_whole &= !isnan(*value);
        }
        joiner->setup.emit(joiner->setup.context, time, joiner->transition,
                           is_whole ? ROW_WHOLE : ROW_PARTIAL);
    }
}

/* The signal's value at a time after its last sample used. `is_valid` says whether that time is. */
static double value_between(const Joiner *joiner, size_t signal, double time, bool is_valid)
{
    const JoinerChannel *channel = &joiner->channels[signal];
    if (channel->traits.is_on_change || signal == joiner->signals)
        return channel->value;
    if (is_valid && !channel->is_valid)
        return NAN;
    if (channel->is_held)
        return channel->value;
    TimedValue next = joiner_channel_next(channel);
    if (channel->traits.is_discrete || holds_states(joiner, signal))
        return isnan(next.value) ? NAN : channel->value;
    if (is_valid && !joiner_is_valid_at(&joiner->progress, next.time))
        return NAN;
    return signal_blend(
        is_checked(joiner, signal) ? &joiner->setup.config->signals[signal] : &(SkoroSignal){0},
        channel->value, next.value, (time - channel->time) / (next.time - channel->time));
}

/* Whether every periodic signal is in a gap at this time, so that a change may be lost too. */
static bool is_in_gap(const Joiner *joiner, double time)
{
    for (size_t k = 0; k < joiner->count; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        bool is_missing =
            isnan(joiner->row[k]) && (k == joiner->signals || time <= channel->gap_until);
        if (!channel->traits.is_on_change && !is_missing)
            return false;
    }
    return true;
}

static void emit_row(Joiner *joiner, double time)
{
    bool is_valid = joiner_is_valid_at(&joiner->progress, time);
    size_t lacking = 0;
    for (size_t k = 0; k < joiner->count; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        joiner->row[k] =
            channel->time == time ? channel->value : value_between(joiner, k, time, is_valid);
        lacking += isnan(joiner->row[k]) != 0;
    }
    bool lacks_clock = lacking > 0 && is_in_gap(joiner, time);
    for (size_t k = 0; lacks_clock && k < joiner->signals; k++)
        joiner->row[k] = NAN;
    const StateLevels *levels = joiner->setup.state_levels;
    if (levels && !state_levels_has_only_numbers(levels)) {
        if (!isnan(joiner->progress.emitted))
            emit_changes_of_state(joiner, time);
        memcpy(joiner->transition, joiner->row, joiner->signals * sizeof *joiner->row);
    }
    joiner->progress.emitted = time;
    RowKind kind = lacking == 0                                ? ROW_WHOLE
                   : lacking < joiner->signals && !lacks_clock ? ROW_PARTIAL
                                                               : ROW_BLANK;
    joiner->has_line = kind != ROW_BLANK && !joiner_is_lead_in(&joiner->progress, time);
    joiner->setup.emit(joiner->setup.context, time, joiner->row, kind);
}

static double watermark_of(const Joiner *joiner, const JoinerChannel *channel)
{
    /* A sample of the clock says nothing that a later one would not. */
    if (channel->traits.is_on_change || channel == joiner->channels + joiner->signals)
        return joiner->watermark.on_change;
    /* A value that is held into a dropout would be compared although it is stale. */
    return fmin(joiner->watermark.periodic, channel->overdue_at);
}

/* What is known at the time of the earliest sample that waits. */
typedef struct {
    double time;
    bool has_line_point; /* a signal that is joined by lines has a sample at this time */
    bool lines_known;    /* each such signal has a sample that waits */
    bool lines_reach;    /* each has one that waits, or had one at this very time */
    bool held_known;     /* every held signal is known until just before this time */
    bool held_final;     /* and at this time too */
} Lookahead;

static Lookahead look_ahead(const Joiner *joiner)
{
    const JoinerChannel *channels = joiner->channels, *end = channels + joiner->count;
    Lookahead next = {INFINITY, false, true, true, true, true};
    for (const JoinerChannel *channel = channels; channel < end; channel++)
        next.time = joiner_channel_next_time(channel) < next.time
                        ? joiner_channel_next_time(channel)
                        : next.time;
    for (const JoinerChannel *channel = channels; channel < end; channel++) {
        bool is_waiting = channel->waiting.count > 0;
        if (channel->is_held) {
            is_waiting = is_waiting && !joiner_channel_may_be_replaced(channel, next.time);
            next.held_known &= is_waiting || next.time <= watermark_of(joiner, channel);
            next.held_final &= is_waiting || next.time < watermark_of(joiner, channel);
        } else {
            is_waiting = is_waiting && is_validity_known(joiner, joiner_channel_next_time(channel));
            next.has_line_point |= joiner_channel_next_time(channel) == next.time;
            next.lines_known &= is_waiting;
            next.lines_reach &= is_waiting || channel->time == next.time;
        }
    }
    /* A check's own joiner has the condition as a channel, and need not wait for it twice. */
    next.held_final &= joiner->setup.config || is_validity_known(joiner, next.time);
    return next;
}

static void use_all_at(Joiner *joiner, double time, bool is_held)
{
    for (JoinerChannel *channel = joiner->channels; channel < joiner->channels + joiner->count;
         channel++) {
        if (channel->is_held == is_held && joiner_channel_next_time(channel) == time)
            joiner_channel_use_next(channel);
    }
}

/* Handles the earliest samples, or returns false if they must wait. Among interpolated signals, a
 * change of a held signal is a jump: two rows at one time. It comes after their own samples at that
 * time, and together with the other changes, so that the order of arrival leaves no trace. */
static bool emit_earliest(Joiner *joiner)
{
    Lookahead next = look_ahead(joiner);
    if (next.has_line_point) {
        if (!next.lines_known || !(joiner->has_line ? next.held_known : next.held_final))
            return false;
        if (!joiner->has_line)
            use_all_at(joiner, next.time, true);
        use_all_at(joiner, next.time, false);
    } else {
        if (!next.lines_reach || !next.held_final)
            return false;
        bool jumps = joiner->has_line && !joiner->setup.holds;
        if (jumps && joiner->progress.emitted < next.time)
            emit_row(joiner, next.time);
        bool has_changed = !jumps;
        for (const JoinerChannel *own = joiner->channels; own < joiner->channels + joiner->count;
             own++)
            has_changed |= joiner_channel_next_time(own) == next.time &&
                           joiner_channel_next(own).value != own->value;
        use_all_at(joiner, next.time, true);
        if (!has_changed)
            return true;
    }
    emit_row(joiner, next.time);
    return true;
}

static void emit_known(Joiner *joiner)
{
    while (joiner->progress.waiting > 0 && emit_earliest(joiner))
        continue;
}

/* Whether the next complete point could be a row as it is. */
static bool may_pass(const Joiner *joiner)
{
    if (!joiner->was_complete || !joiner->has_line || joiner->progress.waiting > 0 ||
        joiner->has_changes)
        return false;
    for (const JoinerChannel *channel = joiner->channels;
         channel < joiner->channels + joiner->signals; channel++) {
        if (!isnan(channel->cut_from) || !isnan(channel->rhythm.long_step.from) ||
            channel->rhythm.time != joiner->progress.emitted)
            return false;
    }
    return joiner->signals > 0;
}

static void start_passing(Joiner *joiner)
{
    joiner->is_passing = true;
    joiner->passing_rhythm = joiner->channels[0].rhythm;
    joiner->is_passing_valid = joiner->channels[0].is_valid;
}

static void stop_passing(Joiner *joiner)
{
    for (size_t k = 0; joiner->is_passing && k < joiner->signals; k++) {
        JoinerChannel *channel = &joiner->channels[k];
        if (channel->time == joiner->progress.emitted)
            continue;
        channel->time = channel->newest = channel->presence.span.until = joiner->progress.emitted;
        channel->value = joiner->row[k];
        channel->is_valid = joiner->is_passing_valid;
        channel->rhythm = joiner->passing_rhythm;
        channel->overdue_at =
            channel->traits.is_derived ? NAN : rhythm_overdue_at(&channel->rhythm);
        channel->interval = channel->rhythm.period;
        channel->presence.longest_step = fmax(channel->presence.longest_step, channel->interval);
    }
    joiner->is_passing = false;
}

/* Returns false if the step goes back or may be a dropout. The rhythm is then of no more use. */
static inline bool take_step(const Joiner *joiner, Rhythm *rhythm, double time)
{
    if (rhythm_keep(rhythm, time))
        return true;
    Rhythm changed = *rhythm;
    rhythm_take(&changed, time, joiner->setup.dropout_limits);
    bool is_passing = time >= rhythm->time && isnan(changed.long_step.from);
    *rhythm = changed;
    return is_passing;
}

size_t joiner_count_passing(const Joiner *joiner, const double *times, size_t count)
{
    Rhythm rhythm = joiner->passing_rhythm;
    size_t passing = 0;
    while (joiner->is_passing && passing < count && is_validity_known(joiner, times[passing]) &&
           take_step(joiner, &rhythm, times[passing]))
        passing++;
    return passing;
}

void joiner_pass(Joiner *joiner, SkoroTrace rows, Watermark watermark)
{
    Rhythm rhythm = joiner->passing_rhythm;
    for (size_t row = 0; row < rows.count; row++)
        take_step(joiner, &rhythm, rows.times[row]);
    joiner->passing_rhythm = rhythm;
    size_t last = rows.count - 1;
    memcpy(joiner->row, rows.values + last * joiner->signals,
           joiner->signals * sizeof *joiner->row);
    joiner->progress.emitted = rows.times[last];
    joiner->is_passing_valid = joiner_is_valid_at(&joiner->progress, rows.times[last]);
    joiner->watermark = watermark;
}

static bool add_to_channels(Joiner *joiner, const Point *point)
{
    for (size_t k = 0; k < joiner->count; k++) {
        JoinerChannel *channel = &joiner->channels[k];
        bool has_room = true;
        if (k < joiner->signals && !is_absent(point->values[k])) {
            has_room = joiner_channel_add(channel, point->time, point->values[k]);
        } else if (k == joiner->signals && !(point->time <= channel->newest)) {
            has_room = joiner_channel_add(channel, point->time, 0);
        }
        if (!has_room)
            return false;
    }
    return true;
}

bool joiner_add(Joiner *joiner, const Point *point, bool is_complete)
{
    if (is_complete && joiner_count_passing(joiner, &point->time, 1) == 1) {
        joiner_pass(joiner, (SkoroTrace){&point->time, point->values, 1}, point->watermark);
        joiner->setup.emit(joiner->setup.context, point->time, point->values, ROW_WHOLE);
        return true;
    }
    joiner->watermark = point->watermark;
    stop_passing(joiner);
    joiner->was_complete = is_complete;
    if (add_to_channels(joiner, point)) {
        emit_known(joiner);
        if (may_pass(joiner))
            start_passing(joiner);
        return true;
    }
    joiner_reset(joiner);
    for (size_t k = 0; k < joiner->signals; k++)
        joiner->row[k] = NAN;
    joiner->progress.emitted = point->time;
    joiner->setup.emit(joiner->setup.context, point->time, joiner->row, ROW_BLANK);
    return false;
}

void joiner_set_watermark(Joiner *joiner, Watermark watermark)
{
    joiner->watermark = watermark;
    emit_known(joiner);
}

void joiner_cut(Joiner *joiner, size_t signal, double from, double until)
{
    JoinerChannel *channel = &joiner->channels[signal];
    if (signal >= joiner->count || channel->traits.is_on_change)
        return;
    stop_passing(joiner);
    channel->cut_from = fmin(channel->cut_from, from);
    channel->cut_until = fmax(channel->cut_until, until);
}

void joiner_note_gap(Joiner *joiner, size_t signal, double until)
{
    joiner->channels[signal].gap_until = fmax(joiner->channels[signal].gap_until, until);
}

void joiner_erase(Joiner *joiner, size_t signal)
{
    JoinerChannel *channel = &joiner->channels[signal];
    stop_passing(joiner);
    channel->value = channel->withheld_value = NAN;
    row_queue_fill(&channel->waiting, CHANNEL_VALUE, NAN);
}

void joiner_stop_waiting(Joiner *joiner, size_t signal, double time)
{
    JoinerChannel *channel = &joiner->channels[signal];
    stop_passing(joiner);
    joiner_channel_suspend_rhythm(channel);
    joiner_channel_go_without(channel, time);
    emit_known(joiner);
}

Watermark joiner_watermark(const Joiner *joiner)
{
    return joiner->watermark;
}

void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark)
{
    for (size_t k = 0; !joiner->is_passing && k < joiner->count; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        watermark_lower(watermark, fmin(joiner_channel_next_time(channel),
                                        channel->is_withheld ? channel->rhythm.time : INFINITY));
    }
}

/* Beyond the watermark, a value is held until just before its next sample was due. */
static double last_known_time(const Joiner *joiner)
{
    /* Calendar timestamps are rounded by nearly this much. */
    static const double JUST_BEFORE = 1e-6, MAX_FRACTION = 0.01;
    double last = INFINITY;
    for (size_t k = 0; k < joiner->signals; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        if (!channel->traits.is_on_change)
            last = fmin(last, channel->newest + channel->interval -
                                  fmin(JUST_BEFORE, MAX_FRACTION * channel->interval));
    }
    return fmax(last, nextafter(joiner->watermark.periodic, INFINITY));
}

void joiner_drain(Joiner *joiner, SignalPresence *presence)
{
    JoinerChannel *channels = joiner->channels, *end = channels + joiner->count;
    Watermark watermark = joiner->watermark;
    double last = -INFINITY;
    stop_passing(joiner);
    for (JoinerChannel *channel = channels; channel < end; channel++) {
        joiner_channel_release_withheld(channel);
        channel->overdue_at = NAN;
        last = fmax(last, channel->newest);
    }
    joiner_set_watermark(joiner, (Watermark){last_known_time(joiner), INFINITY});
    for (JoinerChannel *channel = channels; joiner->progress.waiting > 0 && channel < end;
         channel++) {
        if (!channel->traits.is_on_change && isfinite(last))
            joiner_channel_give_up(channel, last);
    }
    joiner_set_watermark(joiner, (Watermark){nextafter(last, INFINITY), INFINITY});
    joiner->watermark = watermark;
    for (size_t k = 0; presence && k < joiner->signals; k++) {
        presence[k] = channels[k].presence;
        if (channels[k].traits.is_on_change && !isnan(channels[k].value))
            presence[k].span.until = INFINITY;
    }
}

#include "joiner.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { TIME, VALUE };

/* One signal's samples. If every signal is sent on change, there is one more channel, which has a
 * sample at each point and so stands for the stream's clock. */
typedef struct {
    JoinedSignal traits;
    bool is_held;
    RowQueue waiting;
    double time, value;      /* of its last sample used; the time is NaN before the run's first */
    bool is_valid;           /* that sample is */
    double newest, interval; /* the time of the last sample that it has queued, and its step */
    double cut_from, cut_until; /* a gap that no line may cross; or NaN */
    double gap_until;           /* the end of the run's latest gap or dropout; or NaN */
    SignalPresence presence;
    Rhythm rhythm;
    double overdue_at;     /* from then on, a held value waits for its next sample; or NaN */
    bool is_withheld;      /* the rhythm's last sample waits until its step is understood */
    double withheld_value; /* of that sample */
} JoinerChannel;

struct Joiner {
    JoinerSetup setup;
    JoinerChannel *channels;
    size_t signals, count, waiting;
    bool has_changes;
    double *row, *transition; /* `transition` leads from the last row's states to this row's */
    Watermark watermark;
    double emitted;    /* the time of the last row, or NaN */
    bool has_line;     /* some signal goes on from the last row */
    bool was_complete; /* the last point had every signal */

    /* While points pass straight through, the channels are not updated. `row`, `emitted` and these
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
                       allocate(signals + 1, sizeof(JoinerChannel)),
                       signals,
                       signals + (changes == signals),
                       .has_changes = changes > 0,
                       .row = allocate(signals + 1, sizeof(double)),
                       .transition = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < joiner->count; k++) {
        JoinedSignal traits = k < signals ? setup->traits[k] : (JoinedSignal){.is_derived = true};
        joiner->channels[k] = (JoinerChannel){traits,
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

static bool is_valid_at(const Joiner *joiner, double time)
{
    return !joiner->setup.validity || validity_at(joiner->setup.validity, time);
}

static bool is_validity_known(const Joiner *joiner, double time)
{
    return !joiner->setup.validity || validity_is_known(joiner->setup.validity, time);
}

static bool is_lead_in(const Joiner *joiner, double time)
{
    return joiner->setup.validity && time <= joiner->setup.validity->lead_in_until;
}

/* Changes from before a trigger all move to the run's first time, where only the last one holds. */
static bool may_be_replaced(const Joiner *joiner, const JoinerChannel *channel, double time)
{
    return channel->traits.is_on_change && channel->waiting.count > 0 && channel->newest == time &&
           (isnan(joiner->emitted) || is_lead_in(joiner, joiner->emitted));
}

static double next_time(const JoinerChannel *channel)
{
    return channel->waiting.count > 0 ? row_queue_at(&channel->waiting, 0)[TIME] : INFINITY;
}

static void use_next(Joiner *joiner, JoinerChannel *channel)
{
    const double *next = row_queue_at(&channel->waiting, 0);
    channel->time = next[TIME];
    channel->value = next[VALUE];
    channel->is_valid = is_valid_at(joiner, next[TIME]);
    row_queue_pop(&channel->waiting);
    joiner->waiting--;
}

void joiner_reset(Joiner *joiner)
{
    for (JoinerChannel *channel = joiner->channels; channel < joiner->channels + joiner->count;
         channel++) {
        while (channel->waiting.count > 0)
            use_next(joiner, channel);
        channel->time = channel->newest = channel->cut_from = channel->cut_until = NAN;
        channel->value = channel->traits.is_on_change ? channel->value : NAN;
        channel->presence = NO_SIGNAL_PRESENCE;
        if (!isnan(channel->value))
            channel->presence.span.from = -INFINITY;
        channel->rhythm = RHYTHM_UNKNOWN;
        channel->overdue_at = channel->gap_until = NAN;
        channel->is_withheld = false;
    }
    joiner->watermark = (Watermark){-INFINITY, -INFINITY};
    joiner->emitted = NAN;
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
    for (size_t step = 0; has_change && !is_lead_in(joiner, joiner->emitted) && step < 2; step++) {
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
    const double *next = row_queue_at(&channel->waiting, 0);
    if (channel->traits.is_discrete || holds_states(joiner, signal))
        return isnan(next[VALUE]) ? NAN : channel->value;
    if (is_valid && !is_valid_at(joiner, next[TIME]))
        return NAN;
    return signal_blend(
        is_checked(joiner, signal) ? &joiner->setup.config->signals[signal] : &(SkoroSignal){0},
        channel->value, next[VALUE], (time - channel->time) / (next[TIME] - channel->time));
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
    bool is_valid = is_valid_at(joiner, time);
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
        if (!isnan(joiner->emitted))
            emit_changes_of_state(joiner, time);
        memcpy(joiner->transition, joiner->row, joiner->signals * sizeof *joiner->row);
    }
    joiner->emitted = time;
    RowKind kind = lacking == 0                                ? ROW_WHOLE
                   : lacking < joiner->signals && !lacks_clock ? ROW_PARTIAL
                                                               : ROW_BLANK;
    joiner->has_line = kind != ROW_BLANK && !is_lead_in(joiner, time);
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
        next.time = next_time(channel) < next.time ? next_time(channel) : next.time;
    for (const JoinerChannel *channel = channels; channel < end; channel++) {
        bool is_waiting = channel->waiting.count > 0;
        if (channel->is_held) {
            is_waiting = is_waiting && !may_be_replaced(joiner, channel, next.time);
            next.held_known &= is_waiting || next.time <= watermark_of(joiner, channel);
            next.held_final &= is_waiting || next.time < watermark_of(joiner, channel);
        } else {
            is_waiting = is_waiting && is_validity_known(joiner, next_time(channel));
            next.has_line_point |= next_time(channel) == next.time;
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
        if (channel->is_held == is_held && next_time(channel) == time)
            use_next(joiner, channel);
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
        if (jumps && joiner->emitted < next.time)
            emit_row(joiner, next.time);
        bool has_changed = !jumps;
        for (const JoinerChannel *own = joiner->channels; own < joiner->channels + joiner->count;
             own++)
            has_changed |=
                next_time(own) == next.time && row_queue_at(&own->waiting, 0)[VALUE] != own->value;
        use_all_at(joiner, next.time, true);
        if (!has_changed)
            return true;
    }
    emit_row(joiner, next.time);
    return true;
}

static void emit_known(Joiner *joiner)
{
    while (joiner->waiting > 0 && emit_earliest(joiner))
        continue;
}

static void report_dropout(const Joiner *joiner, const JoinerChannel *channel, DropoutKind kind,
                           Span span)
{
    joiner->setup.report_dropout(
        joiner->setup.context,
        &(Dropout){kind, (size_t)(channel - joiner->channels), span, channel->rhythm.period});
}

static bool push(Joiner *joiner, JoinerChannel *channel, double time, double value)
{
    if (time <= channel->newest && may_be_replaced(joiner, channel, channel->newest)) {
        row_queue_at(&channel->waiting, channel->waiting.count - 1)[VALUE] = value;
        return true;
    }
    double *sample = row_queue_push(&channel->waiting);
    if (!sample)
        return false;
    /* A sample that comes after the wait for it has ended cannot change the rows already
     * emitted. */
    sample[TIME] = channel->newest = fmax(time, fmax(channel->newest, joiner->emitted));
    /* A periodic value that is moved to a later time would stand for a sample that is yet to
     * come. */
    bool is_late = time < sample[TIME] && !channel->traits.is_on_change;
    sample[VALUE] = is_late ? NAN : value;
    joiner->waiting++;
    if (is_late && !isnan(value) && channel < joiner->channels + joiner->signals)
        report_dropout(joiner, channel, DROPOUT_LATE, (Span){time, channel->newest});
    return true;
}

/* The signal's line, or its held value, ends at its last sample. */
static bool push_break(Joiner *joiner, JoinerChannel *channel)
{
    return isnan(channel->newest) || push(joiner, channel, channel->newest, NAN);
}

/* A held value lasts until it is overdue, since those rows may have been emitted already. */
static bool push_dropout(Joiner *joiner, JoinerChannel *channel)
{
    return channel->is_held && !isnan(channel->overdue_at)
               ? push(joiner, channel, channel->overdue_at, NAN)
               : push_break(joiner, channel);
}

/* Queues the sample that was withheld, if there is one, though no later sample has shown what its
 * step was. */
static bool release_withheld(Joiner *joiner, JoinerChannel *channel)
{
    if (!channel->is_withheld)
        return true;
    channel->is_withheld = false;
    report_dropout(joiner, channel, DROPOUT_POSSIBLE, channel->rhythm.long_step);
    channel->rhythm.long_step = RHYTHM_UNKNOWN.long_step;
    return (joiner->setup.may_vary_step || push_dropout(joiner, channel)) &&
           push(joiner, channel, channel->rhythm.time, channel->withheld_value);
}

static bool add_periodic(Joiner *joiner, JoinerChannel *channel, double time, double value)
{
    bool was_withheld = channel->is_withheld, is_watched = !channel->traits.is_derived;
    double previous = channel->rhythm.time;
    Span dropout = rhythm_take(&channel->rhythm, time, joiner->setup.dropout_limits);
    bool has_dropout = is_watched && !isnan(dropout.from);
    if (has_dropout)
        report_dropout(joiner, channel, was_withheld ? DROPOUT_CERTAIN : DROPOUT_POSSIBLE, dropout);
    channel->is_withheld = is_watched && rhythm_is_interrupted(&channel->rhythm);
    if (was_withheld && ((has_dropout && !push_dropout(joiner, channel)) ||
                         !push(joiner, channel, previous, channel->withheld_value)))
        return false;
    channel->withheld_value = value;
    if (channel->is_withheld)
        return true;
    channel->overdue_at = is_watched ? rhythm_overdue_at(&channel->rhythm) : NAN;
    channel->presence.longest_step = fmax(channel->presence.longest_step, time - previous);
    return push(joiner, channel, time, value);
}

/* The step to the signal's next sample is no dropout, since something else explains it. */
static bool suspend_rhythm(Joiner *joiner, JoinerChannel *channel)
{
    bool has_room = release_withheld(joiner, channel);
    channel->rhythm.time = channel->overdue_at = NAN;
    channel->rhythm.long_step = RHYTHM_UNKNOWN.long_step;
    return has_room;
}

static bool add_sample(Joiner *joiner, JoinerChannel *channel, double time, double value)
{
    if (!isnan(channel->cut_from) && (time > channel->cut_from || time >= channel->cut_until)) {
        if (!suspend_rhythm(joiner, channel) || !push_break(joiner, channel))
            return false;
        if (time >= channel->cut_until)
            channel->cut_from = channel->cut_until = NAN;
    }
    channel->interval = time > channel->newest ? time - channel->newest : channel->interval;
    if (isnan(value) || is_lead_in(joiner, time))
        return suspend_rhythm(joiner, channel) && push(joiner, channel, time, value);
    channel->presence.span = (Span){fmin(channel->presence.span.from, time), time};
    return channel->traits.is_on_change ? push(joiner, channel, time, value)
                                        : add_periodic(joiner, channel, time, value);
}

/* Whether the next complete point could be a row as it is. */
static bool may_pass(const Joiner *joiner)
{
    if (!joiner->was_complete || !joiner->has_line || joiner->waiting > 0 || joiner->has_changes)
        return false;
    for (const JoinerChannel *channel = joiner->channels;
         channel < joiner->channels + joiner->signals; channel++) {
        if (!isnan(channel->cut_from) || !isnan(channel->rhythm.long_step.from) ||
            channel->rhythm.time != joiner->emitted)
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
        if (channel->time == joiner->emitted)
            continue;
        channel->time = channel->newest = channel->presence.span.until = joiner->emitted;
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

/* Returns false, with nothing changed, if the step goes back or may be a dropout. */
static bool take_irregular_step(Joiner *joiner, double time)
{
    Rhythm rhythm = joiner->passing_rhythm;
    rhythm_take(&rhythm, time, joiner->setup.dropout_limits);
    if (time < joiner->emitted || !isnan(rhythm.long_step.from))
        return false;
    joiner->passing_rhythm = rhythm;
    return true;
}

/* The usual case: the point has every signal, so it is a row as it is. */
static bool try_to_pass(Joiner *joiner, const Point *point)
{
    if (!is_validity_known(joiner, point->time) ||
        !(rhythm_keep(&joiner->passing_rhythm, point->time) ||
          take_irregular_step(joiner, point->time)))
        return false;
    memcpy(joiner->row, point->values, joiner->signals * sizeof *joiner->row);
    joiner->emitted = point->time;
    joiner->is_passing_valid = is_valid_at(joiner, point->time);
    joiner->setup.emit(joiner->setup.context, point->time, point->values, ROW_WHOLE);
    return true;
}

static bool add_to_channels(Joiner *joiner, const Point *point)
{
    for (size_t k = 0; k < joiner->count; k++) {
        JoinerChannel *channel = &joiner->channels[k];
        bool has_room = true;
        if (k < joiner->signals && !is_absent(point->values[k])) {
            has_room = add_sample(joiner, channel, point->time, point->values[k]);
        } else if (k == joiner->signals && !(point->time <= channel->newest)) {
            has_room = add_sample(joiner, channel, point->time, 0);
        }
        if (!has_room)
            return false;
    }
    return true;
}

bool joiner_add(Joiner *joiner, const Point *point, bool is_complete)
{
    joiner->watermark = point->watermark;
    if (is_complete && joiner->is_passing && try_to_pass(joiner, point))
        return true;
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
    joiner->emitted = point->time;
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

static void go_without(Joiner *joiner, JoinerChannel *channel, double time)
{
    if (channel->newest >= time)
        return;
    push_break(joiner, channel);
    push(joiner, channel, time, NAN);
}

void joiner_stop_waiting(Joiner *joiner, size_t signal, double time)
{
    JoinerChannel *channel = &joiner->channels[signal];
    stop_passing(joiner);
    suspend_rhythm(joiner, channel);
    go_without(joiner, channel, time);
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
        watermark_lower(watermark, fmin(next_time(channel),
                                        channel->is_withheld ? channel->rhythm.time : INFINITY));
    }
}

/* Beyond the watermark, a value is held until just before its next sample was due. */
static double last_known_time(const Joiner *joiner)
{
    static const double JUST_BEFORE = 0.99;
    double last = INFINITY;
    for (size_t k = 0; k < joiner->signals; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        if (!channel->traits.is_on_change)
            last = fmin(last, channel->newest + JUST_BEFORE * channel->interval);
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
        release_withheld(joiner, channel);
        channel->overdue_at = NAN;
        last = fmax(last, channel->newest);
    }
    joiner_set_watermark(joiner, (Watermark){last_known_time(joiner), INFINITY});
    for (JoinerChannel *channel = channels; joiner->waiting > 0 && channel < end; channel++) {
        if (!channel->traits.is_on_change && isfinite(last))
            go_without(joiner, channel, last);
    }
    joiner_set_watermark(joiner, (Watermark){nextafter(last, INFINITY), INFINITY});
    joiner->watermark = watermark;
    for (size_t k = 0; presence && k < joiner->signals; k++) {
        presence[k] = channels[k].presence;
        if (channels[k].traits.is_on_change && !isnan(channels[k].value))
            presence[k].span.until = INFINITY;
    }
}

#include "joiner.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { TIME, VALUE };

/* One signal's samples. If every signal is sent on change, there is one more channel, which has a
 * sample at each point and so stands for the stream's clock. */
typedef struct {
    RowQueue waiting;
    double time, value; /* of its last sample used; the time is NaN before the run's first */
    double first, newest, interval; /* the times of its first and last samples, and its last step */
    double cut_from, cut_until;     /* a gap that no line may cross; or NaN */
    bool is_held, is_on_change;
} JoinerChannel;

struct Joiner {
    const CheckConfig *config;
    const StateLevels *state_levels;
    RowHandler *emit;
    void *context;
    JoinerChannel *channels;
    size_t signals, count, waiting, cuts;
    bool holds, has_changes;
    double *row, *transition; /* `transition` leads from the last row's states to this row's */
    Watermark watermark;
    double emitted;    /* the time of the last row or blank, or NaN */
    bool has_line;     /* the last was a row, and not a blank */
    bool was_complete; /* the last point had every signal */
    double longest_interval;
};

double signal_blend(const SkoroSignal *signal, double from, double to, double fraction)
{
    double change = signal->wrap > 0 ? remainder(to - from, signal->wrap) : to - from;
    return isfinite(change) ? from + fraction * change : from * (1 - fraction) + to * fraction;
}

static void reset(Joiner *joiner)
{
    for (JoinerChannel *channel = joiner->channels; channel < joiner->channels + joiner->count;
         channel++) {
        channel->waiting.count = 0;
        channel->time = channel->first = channel->newest = channel->cut_from = channel->cut_until =
            NAN;
        channel->value = channel->is_on_change ? channel->value : NAN;
    }
    joiner->waiting = joiner->cuts = 0;
    joiner->watermark = (Watermark){-INFINITY, -INFINITY};
    joiner->emitted = NAN;
    joiner->has_line = false;
    joiner->longest_interval = 0;
}

Joiner *joiner_create(const JoinerSetup *setup)
{
    size_t signals = setup->signals, changes = 0;
    for (size_t k = 0; k < signals; k++)
        changes += setup->on_change[k];
    Joiner *joiner = allocate(1, sizeof *joiner);
    *joiner = (Joiner){setup->config,
                       setup->state_levels,
                       setup->emit,
                       setup->context,
                       allocate(signals + 1, sizeof(JoinerChannel)),
                       signals,
                       signals + (changes == signals),
                       .holds = setup->holds,
                       .has_changes = changes > 0,
                       .row = allocate(signals + 1, sizeof(double)),
                       .transition = allocate(signals, sizeof(double))};
    for (size_t k = 0; k < joiner->count; k++) {
        bool is_on_change = k < signals && setup->on_change[k];
        joiner->channels[k] =
            (JoinerChannel){.waiting = {.width = 2, .limit = setup->limit},
                            .value = NAN,
                            .interval = NAN,
                            .is_held = setup->holds || is_on_change || k == signals,
                            .is_on_change = is_on_change};
    }
    reset(joiner);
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

static double next_time(const JoinerChannel *channel)
{
    return channel->waiting.count > 0 ? row_queue_at(&channel->waiting, 0)[TIME] : INFINITY;
}

static void use_next(Joiner *joiner, JoinerChannel *channel)
{
    const double *next = row_queue_at(&channel->waiting, 0);
    if (!channel->is_on_change && !isnan(next[VALUE] + channel->value))
        joiner->longest_interval = fmax(joiner->longest_interval, next[TIME] - channel->time);
    channel->time = next[TIME];
    channel->value = next[VALUE];
    row_queue_pop(&channel->waiting);
    joiner->waiting--;
}

static bool is_checked(const Joiner *joiner, size_t signal)
{
    return joiner->config && signal < joiner->config->names.count;
}

static bool holds_states(const Joiner *joiner, size_t signal)
{
    return is_checked(joiner, signal) && state_levels_holds_states(joiner->state_levels, signal);
}

/* A state lasts until the time of the next. There two extra rows hold the old state and then
 * LEVEL_OF_CHANGE. */
static void emit_changes_of_state(Joiner *joiner, double time)
{
    bool has_change = false;
    for (size_t k = 0; k < joiner->signals; k++) {
        if (holds_states(joiner, k))
            has_change |= joiner->transition[k] != joiner->row[k];
        else
            joiner->transition[k] = joiner->row[k];
    }
    if (has_change && joiner->has_line) {
        joiner->emit(joiner->context, time, joiner->transition);
        for (size_t k = 0; k < joiner->signals; k++)
            joiner->transition[k] =
                joiner->transition[k] == joiner->row[k] ? joiner->row[k] : LEVEL_OF_CHANGE;
        joiner->emit(joiner->context, time, joiner->transition);
    }
    memcpy(joiner->transition, joiner->row, joiner->signals * sizeof *joiner->row);
}

static void emit_row(Joiner *joiner, double time)
{
    bool is_whole = true, may_have_states = joiner->state_levels &&
                                            !state_levels_has_only_numbers(joiner->state_levels);
    for (size_t k = 0; k < joiner->count; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        double value = channel->value;
        if (!channel->is_held && channel->time != time) {
            const double *next = row_queue_at(&channel->waiting, 0);
            double fraction = (time - channel->time) / (next[TIME] - channel->time);
            fraction = may_have_states && holds_states(joiner, k) ? 0 : fraction;
            value = signal_blend(is_checked(joiner, k) ? &joiner->config->signals[k]
                                                       : &(SkoroSignal){0},
                                 value, next[VALUE], fraction);
        }
        joiner->row[k] = value;
        is_whole &= !isnan(value);
    }
    if (is_whole && may_have_states)
        emit_changes_of_state(joiner, time);
    joiner->emitted = time;
    joiner->has_line = is_whole;
    joiner->emit(joiner->context, time, is_whole ? joiner->row : NULL);
}

static double watermark_of(const Joiner *joiner, const JoinerChannel *channel)
{
    /* A sample of the clock says nothing that a later one would not. */
    bool is_clock = channel == joiner->channels + joiner->signals;
    return channel->is_on_change || is_clock ? joiner->watermark.on_change
                                             : joiner->watermark.periodic;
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
            next.held_known &= is_waiting || next.time <= watermark_of(joiner, channel);
            next.held_final &= is_waiting || next.time < watermark_of(joiner, channel);
        } else {
            next.has_line_point |= next_time(channel) == next.time;
            next.lines_known &= is_waiting;
            next.lines_reach &= is_waiting || channel->time == next.time;
        }
    }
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
        bool jumps = joiner->has_line && !joiner->holds;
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

static bool push(Joiner *joiner, JoinerChannel *channel, double time, double value)
{
    double *sample = row_queue_push(&channel->waiting);
    if (!sample)
        return false;
    /* A sample that comes after the wait for it has ended cannot change the rows already
     * emitted. */
    sample[TIME] = channel->newest = fmax(time, fmax(channel->newest, joiner->emitted));
    /* A periodic value that is moved to a later time would stand for a sample that is yet to
     * come. */
    sample[VALUE] = time < sample[TIME] && !channel->is_on_change ? NAN : value;
    joiner->waiting++;
    return true;
}

static bool add_sample(Joiner *joiner, JoinerChannel *channel, double time, double value)
{
    if (!isnan(channel->cut_from) && (time > channel->cut_from || time >= channel->cut_until)) {
        if (!isnan(channel->newest) && !push(joiner, channel, channel->newest, NAN))
            return false;
        if (time >= channel->cut_until) {
            channel->cut_from = channel->cut_until = NAN;
            joiner->cuts--;
        }
    }
    channel->interval = time > channel->newest ? time - channel->newest : channel->interval;
    channel->first = isnan(channel->first) ? time : channel->first;
    return push(joiner, channel, time, value);
}

/* The usual case: the point is a row as it is. */
static void pass_whole(Joiner *joiner, const Point *point)
{
    for (size_t k = 0; k < joiner->signals; k++) {
        JoinerChannel *channel = &joiner->channels[k];
        channel->time = channel->newest = point->time;
        channel->value = point->values[k];
    }
    joiner->emitted = point->time;
    joiner->emit(joiner->context, point->time, point->values);
}

bool joiner_add(Joiner *joiner, const Point *point, bool is_complete)
{
    joiner->watermark = point->watermark;
    bool was_complete_before = joiner->was_complete;
    joiner->was_complete = is_complete;
    if (is_complete && was_complete_before && joiner->has_line &&
        joiner->waiting + joiner->cuts == 0 && !joiner->has_changes &&
        point->time >= joiner->emitted) {
        pass_whole(joiner, point);
        return true;
    }
    bool has_room = true;
    for (size_t k = 0; has_room && k < joiner->count; k++) {
        double value = k < joiner->signals ? point->values[k] : 0;
        bool is_clock = k == joiner->signals;
        if (!is_absent(value) && !(is_clock && point->time <= joiner->channels[k].newest))
            has_room = add_sample(joiner, &joiner->channels[k], point->time, value);
    }
    if (has_room) {
        emit_known(joiner);
        return true;
    }
    joiner_flush(joiner);
    for (size_t k = 0; k < joiner->signals; k++)
        joiner->row[k] = NAN;
    joiner->emit(joiner->context, point->time, NULL);
    joiner->emitted = point->time;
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
    if (signal >= joiner->count || channel->is_on_change)
        return;
    joiner->cuts += isnan(channel->cut_from) != 0;
    channel->cut_from = fmin(channel->cut_from, from);
    channel->cut_until = fmax(channel->cut_until, until);
}

void joiner_stop_waiting(Joiner *joiner, size_t signal, double time)
{
    JoinerChannel *channel = &joiner->channels[signal];
    if (channel->newest >= time)
        return;
    /* The first NaN ends a held value where it was last received. */
    if (!isnan(channel->newest))
        push(joiner, channel, channel->newest, NAN);
    push(joiner, channel, time, NAN);
    emit_known(joiner);
}

double joiner_value_in_blank(const Joiner *joiner, size_t signal)
{
    return joiner->row[signal];
}

Watermark joiner_watermark(const Joiner *joiner)
{
    return joiner->watermark;
}

void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark)
{
    for (size_t k = 0; joiner->waiting > 0 && k < joiner->count; k++)
        watermark_lower(watermark, next_time(&joiner->channels[k]));
}

JoinStats joiner_stats(const Joiner *joiner)
{
    JoinStats stats = {joiner->longest_interval, 0};
    double shortest = INFINITY;
    for (size_t k = 0; k < joiner->signals; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        double span = isnan(channel->first) ? -1 : channel->newest - channel->first;
        if (channel->is_on_change && !isnan(channel->value))
            continue;
        if (span < shortest) {
            shortest = span;
            stats.shortest_signal = k;
        }
    }
    return stats;
}

/* Beyond the watermark, a value is held until just before its next sample was due. */
static double last_known_time(const Joiner *joiner)
{
    static const double JUST_BEFORE = 0.99;
    double last = INFINITY;
    for (size_t k = 0; k < joiner->signals; k++) {
        const JoinerChannel *channel = &joiner->channels[k];
        if (!channel->is_on_change)
            last = fmin(last, channel->newest + JUST_BEFORE * channel->interval);
    }
    return fmax(last, nextafter(joiner->watermark.periodic, INFINITY));
}

JoinStats joiner_flush(Joiner *joiner)
{
    joiner_set_watermark(joiner, (Watermark){last_known_time(joiner), INFINITY});
    JoinStats stats = joiner_stats(joiner);
    for (JoinerChannel *channel = joiner->channels; channel < joiner->channels + joiner->count;
         channel++) {
        while (channel->is_on_change && channel->waiting.count > 0)
            use_next(joiner, channel);
    }
    reset(joiner);
    return stats;
}

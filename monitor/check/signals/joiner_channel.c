#include "joiner_channel.h"

void joiner_channel_use_next(JoinerChannel *channel)
{
    TimedValue next = joiner_channel_next(channel);
    channel->time = next.time;
    channel->value = next.value;
    channel->is_valid = joiner_is_valid_at(channel->progress, next.time);
    row_queue_pop(&channel->waiting);
    channel->progress->waiting--;
}

void joiner_channel_reset(JoinerChannel *channel)
{
    while (channel->waiting.count > 0)
        joiner_channel_use_next(channel);
    channel->time = channel->newest = channel->cut_from = channel->cut_until = NAN;
    channel->value = channel->traits.is_on_change ? channel->value : NAN;
    channel->presence = NO_SIGNAL_PRESENCE;
    if (!isnan(channel->value))
        channel->presence.span.from = -INFINITY;
    channel->rhythm = RHYTHM_UNKNOWN;
    channel->overdue_at = channel->gap_until = channel->given_up_at = NAN;
    channel->is_withheld = false;
}

bool joiner_channel_may_be_replaced(const JoinerChannel *channel, double time)
{
    const JoinerProgress *progress = channel->progress;
    return channel->traits.is_on_change && channel->waiting.count > 0 && channel->newest == time &&
           (isnan(progress->emitted) || joiner_is_lead_in(progress, progress->emitted));
}

static void report_dropout(const JoinerChannel *channel, DropoutKind kind, Span span)
{
    const JoinerSetup *setup = channel->progress->setup;
    setup->report_dropout(setup->context,
                          &(Dropout){kind, channel->signal, span, channel->rhythm.period});
}

static bool push(JoinerChannel *channel, double time, double value)
{
    if (time <= channel->newest && joiner_channel_may_be_replaced(channel, channel->newest)) {
        row_queue_at(&channel->waiting, channel->waiting.count - 1)[CHANNEL_VALUE] = value;
        return true;
    }
    double *sample = row_queue_push(&channel->waiting);
    if (!sample)
        return false;
    /* A sample that comes after the wait for it has ended cannot change the rows already
     * emitted. */
    sample[CHANNEL_TIME] = channel->newest =
        fmax(time, fmax(channel->newest, channel->progress->emitted));
    /* A periodic value that is moved to a later time would stand for a sample that is yet to
     * come. */
    bool is_late = time < sample[CHANNEL_TIME] && !channel->traits.is_on_change;
    sample[CHANNEL_VALUE] = is_late ? NAN : value;
    channel->progress->waiting++;
    if (is_late && !isnan(value) && channel->signal < channel->progress->setup->signals)
        report_dropout(channel, DROPOUT_LATE, (Span){time, channel->newest});
    return true;
}

/* The signal's line, or its held value, ends at its last sample. */
static bool push_break(JoinerChannel *channel)
{
    return isnan(channel->newest) || push(channel, channel->newest, NAN);
}

/* A held value lasts until it is overdue, since those rows may have been emitted already. */
static bool push_dropout(JoinerChannel *channel)
{
    return channel->is_held && !isnan(channel->overdue_at) ? push(channel, channel->overdue_at, NAN)
                                                           : push_break(channel);
}

bool joiner_channel_release_withheld(JoinerChannel *channel)
{
    if (!channel->is_withheld)
        return true;
    channel->is_withheld = false;
    report_dropout(channel, DROPOUT_POSSIBLE, channel->rhythm.long_step);
    channel->rhythm.long_step = RHYTHM_UNKNOWN.long_step;
    return (channel->progress->setup->may_vary_step || push_dropout(channel)) &&
           push(channel, channel->rhythm.time, channel->withheld_value);
}

static bool add_periodic(JoinerChannel *channel, double time, double value)
{
    bool was_withheld = channel->is_withheld, is_watched = !channel->traits.is_derived;
    double previous = channel->rhythm.time;
    Span dropout = rhythm_take(&channel->rhythm, time, channel->progress->setup->dropout_limits);
    bool has_dropout = is_watched && !isnan(dropout.from);
    if (has_dropout)
        report_dropout(channel, was_withheld ? DROPOUT_CERTAIN : DROPOUT_POSSIBLE, dropout);
    channel->is_withheld = is_watched && rhythm_is_interrupted(&channel->rhythm);
    if (was_withheld && ((has_dropout && !push_dropout(channel)) ||
                         !push(channel, previous, channel->withheld_value)))
        return false;
    channel->withheld_value = value;
    if (channel->is_withheld)
        return true;
    channel->overdue_at = is_watched ? rhythm_overdue_at(&channel->rhythm) : NAN;
    channel->presence.longest_step = fmax(channel->presence.longest_step, time - previous);
    return push(channel, time, value);
}

bool joiner_channel_suspend_rhythm(JoinerChannel *channel)
{
    bool has_room = joiner_channel_release_withheld(channel);
    channel->rhythm.time = channel->overdue_at = NAN;
    channel->rhythm.long_step = RHYTHM_UNKNOWN.long_step;
    return has_room;
}

bool joiner_channel_add(JoinerChannel *channel, double time, double value)
{
    if (time > channel->given_up_at) {
        report_dropout(channel, DROPOUT_LATE, (Span){channel->given_up_at, time});
        channel->given_up_at = NAN;
    }
    if (!isnan(channel->cut_from) && (time > channel->cut_from || time >= channel->cut_until)) {
        if (!joiner_channel_suspend_rhythm(channel) || !push_break(channel))
            return false;
        if (time >= channel->cut_until)
            channel->cut_from = channel->cut_until = NAN;
    }
    channel->interval = time > channel->newest ? time - channel->newest : channel->interval;
    if (isnan(value) || joiner_is_lead_in(channel->progress, time))
        return joiner_channel_suspend_rhythm(channel) && push(channel, time, value);
    channel->presence.span = (Span){fmin(channel->presence.span.from, time), time};
    return channel->traits.is_on_change ? push(channel, time, value)
                                        : add_periodic(channel, time, value);
}

void joiner_channel_go_without(JoinerChannel *channel, double time)
{
    if (channel->newest >= time)
        return;
    push_break(channel);
    push(channel, time, NAN);
}

void joiner_channel_give_up(JoinerChannel *channel, double time)
{
    if (channel->newest < time && channel->signal < channel->progress->setup->signals)
        channel->given_up_at = fmin(channel->given_up_at, channel->newest);
    joiner_channel_go_without(channel, time);
}

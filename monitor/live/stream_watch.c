/* Notices a stream that has gone silent, and a signal that has stopped coming. */
#include "stream.h"

/* After silence, a step of more periods than this is a hole, and no line is drawn across it. */
static const double PERIODS_TO_HOLE = 1.5;

/* A signal is overdue in stream time only once this many of its own intervals have passed. */
static const double INTERVALS_TO_MISS = 3;

void stream_recover(Stream *stream, double step)
{
    stream->is_stale = false;
    if (stream->period > 0 && step > PERIODS_TO_HOLE * stream->period)
        stream_break(stream);
    for (size_t k = 0; k < stream->check_count; k++)
        check_clear(stream->checks[k], stream->setup.side, REASON_STALE,
                    "its samples arrive again");
    /* The silence was the whole stream's, and no one signal's. */
    stream->complete_at = stream->now;
    for (size_t k = 0; k < stream->setup.signals->count; k++)
        stream->watches[k].heard_at = stream->now;
}

void stream_note_signals(Stream *stream, double time, const double *values, bool is_complete)
{
    bool had_complete = !isnan(stream->complete_time);
    for (size_t k = 0; k < stream->setup.signals->count; k++) {
        SignalWatch *watch = &stream->watches[k];
        if (!stream->is_partial)
            *watch = (SignalWatch){stream->complete_time,
                                   had_complete ? stream->complete_at : stream->now, 0};
        if (!is_absent(values[k]))
            *watch =
                (SignalWatch){time, stream->now, fmax(watch->longest_interval, time - watch->time)};
    }
    stream->is_partial = !is_complete;
}

static Listing names_met(const Stream *stream)
{
    return names_listing(stream->setup.rejections->met ? stream->setup.rejections->met
                                                       : &(Names){0});
}

static void raise_missing(Stream *stream, size_t signal)
{
    SkoroSide side = stream->setup.side;
    const char *name = stream->setup.signals->items[signal];
    double last = stream->is_partial ? stream->watches[signal].time : stream->newest;
    for (size_t index = 0; index < stream->check_count; index++) {
        Check *check = stream->checks[index];
        for (size_t k = 0; k < check->config->names.count; k++) {
            if (check->sides[side].feed.columns[k] != signal)
                continue;
            if (isnan(last)) {
                check_raise(check, side, REASON_BAD_DATA, check->config->names.items[k],
                            "\"%s\" has never arrived from the %s; mend the name, or use `rename`. "
                            "The names that arrive: %s",
                            name, STREAM_NAMES[side], names_met(stream).text);
            } else {
                check_raise(
                    check, side, REASON_BAD_DATA, check->config->names.items[k],
                    "\"%s\" has not come from the %s since t=%.14g, while its other signals go on",
                    name, STREAM_NAMES[side], stream->base.epoch + last);
            }
        }
    }
}

static bool is_missing(const Stream *stream, const SignalWatch *watch)
{
    double patience = stream->setup.config->stale_after;
    bool has_come = !isnan(watch->time);
    double behind = stream->newest - (has_come ? watch->time : stream->first);
    double usual = INTERVALS_TO_MISS * fmax(watch->longest_interval, stream->period);
    return (has_come ? stream->advanced_at : stream->now) - watch->heard_at > patience ||
           (behind > fmax(patience, usual) &&
            (watch->longest_interval > 0 || !isnan(stream->complete_time)));
}

static void raise_stale(Stream *stream)
{
    const char *name = STREAM_NAMES[stream->setup.side];
    double patience = stream->setup.config->stale_after;
    Numeral silence = duration_rough_text(patience);
    stream->is_stale = true;
    if (stream->last_rejection && !(stream->heard_at <= stream->advanced_at) &&
        stream->heard_at == stream->rejected_at)
        stream_raise(
            stream, REASON_STALE,
            "the %s has sent no usable sample for %s; its last message was rejected, since %s",
            name, silence.text, stream->last_rejection);
    else if (stream->heard_at - stream->advanced_at > patience / 2)
        stream_raise(stream, REASON_STALE,
                     "the %s's stamps have not advanced for %s, though it sends; check its clock",
                     name, silence.text);
    else if (stream->setup.config->file)
        stream_raise(stream, REASON_STALE,
                     "the recorded reference has ended, and the system runs on unchecked");
    else if (stream->runs == 0)
        stream_raise(stream, REASON_STALE,
                     "nothing has come from the %s; check its publisher, address and topic, or try "
                     "`skoro inspect`",
                     name);
    else
        stream_raise(stream, REASON_STALE,
                     "no sample has come from the %s for %s; check its publisher and the link",
                     name, silence.text);
}

void stream_watch(Stream *stream, double now, double awaited_since)
{
    stream->now = now;
    stream_time_out_suspect(stream);
    double since =
        stream->runs > 0 ? stream->advanced_at : fmin(stream->first_heard_at, awaited_since);
    bool is_silent = now - since > stream->setup.config->stale_after;
    bool lacks_all = is_silent && stream->lacks_signals && stream->heard_at == stream->rejected_at;
    for (size_t k = 0; k < stream->setup.signals->count && (lacks_all || stream->is_partial); k++) {
        if (lacks_all || is_missing(stream, &stream->watches[k]))
            raise_missing(stream, k);
    }
    if (is_silent && !stream->is_stale &&
        !(lacks_all && now - stream->heard_at <= stream->setup.config->stale_after))
        raise_stale(stream);
}

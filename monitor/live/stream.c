/* A stream's checks, and the samples that it passes to them. */
#include "stream.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

enum { RECENT_TIME, RECENT_VALUES };

/* How fast a long step is forgotten, per sample. */
static const double PERIOD_DECAY = 0.98;

Stream *stream_create(const StreamSetup *setup)
{
    const StreamConfig *config = setup->config;
    size_t signals = setup->signals->count;
    Stream *stream = allocate(1, sizeof *stream);
    *stream = (Stream){.setup = *setup,
                       .recent = {.width = RECENT_VALUES + signals, .limit = config->buffer},
                       .base = {.from_first = config->from_first, .offset = config->time_offset},
                       .last_values = allocate(signals, sizeof(double)),
                       .suspect.values = allocate(signals, sizeof(double)),
                       .watches = allocate(signals, sizeof *stream->watches),
                       .newest = NAN,
                       .first_heard_at = NAN,
                       .heard_at = NAN,
                       .advanced_at = NAN,
                       .backlog_at = NAN,
                       .rejected_at = NAN,
                       /* Several topics would each count their own seq. */
                       .counts_losses = config->topics.count <= 1 &&
                                        !stream_has_placeholder(config, TOPIC_SIGNAL)};
    return stream;
}

void stream_destroy(Stream *stream)
{
    if (!stream)
        return;
    queue_free(&stream->recent);
    free(stream->checks);
    free(stream->last_values);
    free(stream->suspect.values);
    free(stream->watches);
    free(stream->last_rejection);
    free(stream);
}

void stream_attach(Stream *stream, Check *check)
{
    stream->checks = reallocate(stream->checks, stream->check_count + 1, sizeof(Check *));
    stream->checks[stream->check_count++] = check;
    SkoroSide side = stream->setup.side;
    if (stream->runs > 0)
        check_begin_run(check, side, stream->base.epoch);
    for (size_t k = 0; k < stream->recent.count; k++) {
        const double *row = queue_at(&stream->recent, k);
        check_add(check, side, row[RECENT_TIME], row + RECENT_VALUES);
    }
    if (stream->is_stale)
        check_raise(check, side, REASON_STALE, NULL, "the %s is silent; check its publisher",
                    STREAM_NAMES[side]);
}

void stream_detach(Stream *stream, const Check *check)
{
    for (size_t k = 0; k < stream->check_count; k++) {
        if (stream->checks[k] == check)
            stream->checks[k] = stream->checks[--stream->check_count];
    }
}

void stream_break(Stream *stream)
{
    stream->recent.count = 0;
    for (size_t k = 0; k < stream->check_count; k++)
        check_break(stream->checks[k], stream->setup.side);
}

void stream_raise(Stream *stream, Reason reason, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(&message, format, arguments);
    va_end(arguments);
    if (reason != REASON_STALE)
        stream_break(stream);
    for (size_t k = 0; k < stream->check_count; k++)
        check_raise(stream->checks[k], stream->setup.side, reason, NULL, "%s",
                    buffer_text(&message));
    buffer_free(&message);
}

void stream_reject(Stream *stream, RejectCause cause, const char *detail, double now)
{
    stream->rejected++;
    rejections_add(stream->setup.rejections, STREAM_NAMES[stream->setup.side], stream->setup.rig,
                   cause, detail, now);
    free(stream->last_rejection);
    stream->last_rejection = string_copy(detail);
    stream->lacks_signals = cause == REJECT_NO_SIGNAL;
    if (isnan(stream->first_heard_at))
        stream->first_heard_at = now;
    stream->heard_at = stream->rejected_at = now;
}

void stream_begin_run(Stream *stream, double epoch)
{
    stream->base.epoch = epoch;
    stream->runs++;
    stream->run_samples = 0;
    stream->newest = stream->complete_time = NAN;
    stream->period = 0;
    stream->recent.count = 0;
    stream->has_seq = stream->is_partial = false;
    for (size_t k = 0; k < stream->check_count; k++)
        check_begin_run(stream->checks[k], stream->setup.side, epoch);
}

static void remember(Stream *stream, double time, const double *values)
{
    RowQueue *recent = &stream->recent;
    while (recent->count > 1 && (recent->count >= recent->limit ||
                                 queue_at(recent, 1)[RECENT_TIME] < time - stream->setup.memory))
        queue_pop(recent);
    double *row = queue_push(recent);
    if (row) {
        row[RECENT_TIME] = time;
        memcpy(row + RECENT_VALUES, values, stream->setup.signals->count * sizeof *values);
    }
}

static void advance(Stream *stream, double time)
{
    double step = time - stream->newest;
    if (stream->is_stale)
        stream_recover(stream, step);
    if (stream_is_gap(stream->setup.config, step)) {
        stream_raise(
            stream, REASON_GAP,
            "the %s has no sample from t=%.14g to t=%.14g, a hole of %s that is above `max_gap`",
            STREAM_NAMES[stream->setup.side], stream->base.epoch + stream->newest,
            stream->base.epoch + time, duration_rough_text(step).text);
    }
    if (stream->run_samples == 0)
        stream->first = time;
    stream->period *= PERIOD_DECAY;
    stream->period = step > stream->period ? step : stream->period;
    stream->newest = time;
    stream->advanced_at = stream->now;
}

void stream_accept(Stream *stream, double time, const double *values, bool is_complete)
{
    if (stream->lead)
        stream->lead(stream->lead_context, stream, time);
    if (!(time <= stream->newest))
        advance(stream, time);
    if (!is_complete || stream->is_partial)
        stream_note_signals(stream, time, values, is_complete);
    if (is_complete) {
        stream->complete_time = time;
        stream->complete_at = stream->now;
    }
    stream->accepted++;
    stream->run_samples++;
    if (stream->setup.memory > 0)
        remember(stream, time, values);
    for (size_t k = 0; k < stream->check_count; k++)
        check_add(stream->checks[k], stream->setup.side, time, values);
}

#include "stream.h"

#include "adapters/base/memory.h"
#include "monitor/check/check_group.h"
#include "monitor/timeline/replay_buffer.h"
#include "monitor/timeline/trigger.h"

struct Stream {
    const StreamBinding *binding;
    SideLog *log;
    const char *rig;
    Timeline *timeline;
    Decoder *decoder; /* null until the first message */
    TimeCounter counter;
    CheckGroup checks;
    TimelineListener feed;
    uint64_t runs;
    RunStart run;            /* the current run, for checks that are attached later */
    IntactSpan intact;       /* of that run */
    Trigger *trigger;        /* may be null */
    PointGatherer *gatherer; /* for the points of the message that is being read; may be null */
    ReplayBuffer *replay;    /* null if no check can join later */
};

/* The checks must have every point before they hear of anything later. */
static CheckGroup *checks_after_points(Stream *stream)
{
    if (stream->gatherer)
        point_gatherer_flush(stream->gatherer);
    return &stream->checks;
}

static void pass_run_on(void *context, const RunStart *run)
{
    Stream *stream = context;
    RunStart start = *run;
    if (stream->trigger) {
        trigger_end_run(stream->trigger, TRIGGER_NEVER);
        trigger_begin_run(stream->trigger, run);
        start.epoch = 0;
    }
    stream->runs++;
    stream->run = (RunStart){start.label, start.epoch, .until = start.until};
    stream->intact = ALL_INTACT;
    if (stream->replay)
        replay_buffer_clear(stream->replay);
    if (stream->feed.begin_run)
        stream->feed.begin_run(stream->feed.context, &start);
    check_group_begin_run(checks_after_points(stream), &start);
}

static void pass_gap_on(void *context, const Gap *gap)
{
    Stream *stream = context;
    if (stream->replay)
        replay_buffer_clear(stream->replay);
    if (stream->feed.gap)
        stream->feed.gap(stream->feed.context, gap);
    check_group_gap(checks_after_points(stream), gap);
}

static void pass_point_on(void *context, const Point *point)
{
    Stream *stream = context;
    if (stream->feed.point)
        stream->feed.point(stream->feed.context, point);
    if (stream->replay)
        replay_buffer_add(stream->replay, point, INFINITY);
    if (stream->gatherer)
        point_gatherer_add(stream->gatherer, &stream->checks, stream->run.epoch, point,
                           stream->binding->columns.width);
    else
        check_group_point(&stream->checks, point);
}

static void pass_lead_in_on(void *context, const Point *point)
{
    check_group_lead_in(checks_after_points(context), point);
}

static void pass_gap_to_trigger(void *context, const Gap *gap)
{
    trigger_add_gap(((Stream *)context)->trigger, gap);
}

static void pass_point_to_trigger(void *context, const Point *point)
{
    trigger_add(((Stream *)context)->trigger, point);
}

static void pass_trigger_result_on(void *context, TriggerResult result)
{
    Stream *stream = context;
    stream->run.trigger_result = result;
    const CheckGroup *checks = checks_after_points(stream);
    for (size_t k = 0; k < checks->count; k++)
        check_set_trigger_result(checks->items[k], checks->side, result);
}

static void pass_wait_on(void *context, double seconds)
{
    const CheckGroup *checks = checks_after_points(context);
    for (size_t k = 0; k < checks->count; k++)
        check_await_trigger(checks->items[k], checks->side, seconds);
}

static void pass_watermark_on(void *context, Watermark watermark)
{
    Stream *stream = context;
    if (stream->trigger && !trigger_shift_watermark(stream->trigger, &watermark))
        return;
    if (stream->feed.watermark)
        stream->feed.watermark(stream->feed.context, watermark);
    check_group_watermark(checks_after_points(stream), watermark);
}

static void pass_intact_span_on(void *context, IntactSpan span)
{
    Stream *stream = context;
    if (stream->trigger && !trigger_shift_intact_span(stream->trigger, &span))
        return;
    stream->intact = span;
    const CheckGroup *checks = checks_after_points(stream);
    for (size_t k = 0; k < checks->count; k++)
        check_set_intact_span(checks->items[k], checks->side, span);
}

static void count_rejection(void *context, RejectCause cause, const char *detail)
{
    const Stream *stream = context;
    side_log_reject(stream->log, stream->rig, cause, detail,
                    timeline_stats(stream->timeline)->rejected_at);
}

Stream *stream_create(const StreamBinding *binding, SideLog *log, const char *rig,
                      double replay_seconds)
{
    size_t signals = binding->columns.width;
    Stream *stream = allocate(1, sizeof *stream);
    *stream = (Stream){.binding = binding, .log = log, .rig = rig, .checks.side = binding->side};
    if (stream_binding_trigger(binding))
        stream->trigger = trigger_create(
            &(TriggerSetup){&binding->columns.trigger, signals, binding->columns.on_change,
                            binding->config->time_offset, binding->config->stale_after,
                            binding->config->buffer, binding->lead_in, pass_trigger_result_on,
                            pass_point_on, pass_lead_in_on, pass_gap_on, pass_wait_on, stream});
    stream->timeline = timeline_create(&(TimelineSetup){
        binding->config,
        signals,
        binding->columns.on_change,
        binding->side == SKORO_REFERENCE,
        binding->longest_horizon,
        {pass_run_on, stream->trigger ? pass_gap_to_trigger : pass_gap_on,
         stream->trigger ? pass_point_to_trigger : pass_point_on, pass_watermark_on,
         count_rejection, stream, pass_lead_in_on, pass_intact_span_on}});
    if (replay_seconds > 0)
        stream->replay = replay_buffer_create(signals, binding->columns.on_change, replay_seconds,
                                              binding->config->buffer);
    return stream;
}

void stream_destroy(Stream *stream)
{
    if (!stream)
        return;
    decoder_destroy(stream->decoder);
    timeline_destroy(stream->timeline);
    trigger_destroy(stream->trigger);
    replay_buffer_destroy(stream->replay);
    check_group_free(&stream->checks);
    free(stream);
}

void stream_attach(Stream *stream, Check *check)
{
    check_group_add(&stream->checks, check);
    if (stream->runs == 0)
        return;
    check_begin_run(check, stream->binding->side, &stream->run);
    check_set_intact_span(check, stream->binding->side, stream->intact);
    Point point;
    for (size_t k = 0; stream->replay && replay_buffer_at(stream->replay, k, &point); k++)
        check_add(check, stream->binding->side, &point);
}

void stream_detach(Stream *stream, const Check *check)
{
    check_group_remove(&stream->checks, check);
}

void stream_set_reference_feed(Stream *stream, TimelineListener feed)
{
    stream->feed = feed;
}

void stream_begin_message(Stream *stream, PointGatherer *gatherer)
{
    /* A feed gives the checks the reference's points in between the system's. */
    if (!stream->feed.point && stream->binding->columns.width <= MAX_BLOCK_VALUES)
        stream->gatherer = gatherer;
    else
        point_gatherer_flush(gatherer);
}

void stream_end_message(Stream *stream)
{
    /* The next message may add a rig, whose checks get these points from the replay buffer. */
    if (stream->replay)
        checks_after_points(stream);
    stream->gatherer = NULL;
}

void stream_finish(Stream *stream)
{
    timeline_finish(stream->timeline);
    if (stream->trigger)
        trigger_end_run(stream->trigger, TRIGGER_NOT_YET);
}

const char *stream_rig(const Stream *stream)
{
    return stream->rig;
}

Timeline *stream_timeline(const Stream *stream)
{
    return stream->timeline;
}

Decoder *stream_decoder(Stream *stream)
{
    const StreamBinding *binding = stream->binding;
    if (!stream->decoder) {
        stream->decoder = decoder_create(&binding->config->encoding, &binding->signals);
        decoder_accept_stand_ins(stream->decoder, (AlikeLookup){stream_binding_find, binding});
    }
    return stream->decoder;
}

TimeCounter *stream_counter(Stream *stream)
{
    return &stream->counter;
}

StreamView stream_view(const Stream *stream)
{
    const StreamBinding *binding = stream->binding;
    return (StreamView){stream->timeline, binding->config, &binding->signals,
                        stream->decoder ? decoder_seen_names(stream->decoder) : NULL,
                        stream_played_path(binding->config) != NULL};
}

static const SavedField COUNTER_FIELDS[] = {
    SAVED(TimeCounter, total),
    SAVED(TimeCounter, has_begun),
    {0},
};

static const SavedField RUN_START_FIELDS[] = {
    SAVED_INDEX(RunStart, trigger_result, TRIGGER_NOT_YET + 1),
    {0},
};

static void restore(Stream *stream)
{
    if (stream->runs == 0)
        return;
    pass_trigger_result_on(stream, stream->run.trigger_result);
    timeline_repeat_last(stream->timeline);
}

void stream_serialize(Stream *stream, SavedState *saved)
{
    saved_state_fields(saved, COUNTER_FIELDS, &stream->counter);
    timeline_serialize(stream->timeline, saved);
    if (stream->trigger)
        trigger_serialize(stream->trigger, saved);
    if (saved_state_fields(saved, RUN_START_FIELDS, &stream->run) && !saved->is_damaged)
        restore(stream);
}

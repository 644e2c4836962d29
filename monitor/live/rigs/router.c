#include "router.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unusable_value.h"
#include "adapters/transport/topic.h"

struct Router {
    Fleet *fleet;
    const StreamBinding *bindings[2];
    SideLog *logs[2];
    PointGatherer gatherer;
};

typedef struct {
    const StreamBinding *binding;
    SideLog *log;
    Timeline *timeline;
    const char *rig; /* may be null */
    double now;
} Delivery;

Router *router_create(Fleet *fleet)
{
    Router *router = allocate(1, sizeof *router);
    router->fleet = fleet;
    for (SkoroSide side = 0; side < 2; side++) {
        router->bindings[side] = fleet_binding(fleet, side);
        router->logs[side] = fleet_side_log(fleet, side);
    }
    return router;
}

void router_set_part(Router *router, Fleet *part)
{
    router->fleet = part;
}

void router_destroy(Router *router)
{
    free(router);
}

static void deliver_sample(void *context, const Sample *sample)
{
    const Delivery *delivery = context;
    const StreamBinding *binding = delivery->binding;
    if (timestamp_is_suspect(sample->timestamp) &&
        binding->config->encoding.time.kind == TIMESTAMP_FIELD)
        side_log_check_unit(delivery->log, delivery->rig, sample->timestamp, delivery->now);
    timeline_take(delivery->timeline, sample, delivery->now);
}

static void deliver_rejection(void *context, RejectCause cause, const char *detail)
{
    const Delivery *delivery = context;
    timeline_reject(delivery->timeline, cause, detail, delivery->now);
}

static void log_unusable(void *context, const char *detail)
{
    const Delivery *delivery = context;
    side_log_unusable(delivery->log, delivery->rig, detail, delivery->now);
}

/* Rejects a message whose rig is not known. */
static void reject_for_side(Router *router, SkoroSide side, RejectCause cause, const char *detail,
                            double now)
{
    const Stream *shared = fleet_stream(router->fleet, side, (Text){0}, now);
    if (shared)
        timeline_reject(stream_timeline(shared), cause, detail, now);
    else
        side_log_reject(router->logs[side], NULL, cause, detail, now);
}

/* What a frame holds, from the least likely to be the payload to the most. A frame that describes
 * the signals, such as their units, may look like a sample with no usable value. */
typedef enum { FRAME_OTHER, FRAME_UNUSABLE, FRAME_SAMPLES } FrameContent;

typedef struct {
    size_t signals;
    FrameContent content;
} FrameTrial;

static void note_sample(void *context, const Sample *sample)
{
    FrameTrial *trial = context;
    bool has_usable = false, has_unusable = false;
    for (size_t k = 0; k < trial->signals; k++) {
        has_unusable |= is_unusable(sample->values[k]);
        has_usable |= !is_unusable(sample->values[k]) && !is_absent(sample->values[k]);
    }
    if (trial->content != FRAME_SAMPLES)
        trial->content = has_unusable && !has_usable ? FRAME_UNUSABLE : FRAME_SAMPLES;
}

static void ignore_rejection(void *context, RejectCause cause, const char *detail)
{
    (void)context;
    (void)cause;
    (void)detail;
}

/* Decodes the frame as a trial, with a copy of the stream's counter. */
static FrameContent try_frame(Decoder *decoder, Text frame, const SampleSink *sink,
                              const StreamBinding *binding)
{
    FrameTrial trial = {binding->signals.count, FRAME_OTHER};
    TimeCounter counter = *sink->counter;
    if (frame.size <= binding->config->max_message)
        decoder_decode(decoder, frame,
                       &(SampleSink){note_sample, ignore_rejection, &trial, &counter, sink->signal,
                                     .is_state = sink->is_state});
    return trial.content;
}

/* Finds the one frame that holds samples, or else the likeliest and then the largest. False if
 * several hold samples. */
static bool find_payload(Decoder *decoder, const Message *message, const SampleSink *sink,
                         const StreamBinding *binding, Text *payload)
{
    bool tries_first = binding->config->topics.count == 0 && message_may_lack_topic(message);
    if (message->extra_count == 0 && !tries_first)
        return true;
    FrameContent best = FRAME_OTHER;
    for (size_t k = 1; k < message_frame_count(message); k++) {
        Text frame = message_frame(message, k);
        FrameContent content = try_frame(decoder, frame, sink, binding);
        if (content == FRAME_SAMPLES && best == FRAME_SAMPLES)
            return false;
        if (content > best || (content == best && frame.size > payload->size)) {
            *payload = frame;
            best = content;
        }
    }
    if (best != FRAME_SAMPLES && tries_first &&
        try_frame(decoder, message->topic, sink, binding) > best)
        *payload = message->topic;
    return true;
}

/* A signal that no check needs does not add its rig. */
static Stream *find_stream(Router *router, SkoroSide side, const TopicParts *parts, double now)
{
    const StreamBinding *binding = router->bindings[side];
    if (!parts->signal.data || names_find(&binding->signals, parts->signal) != NO_NAME)
        return fleet_stream(router->fleet, side, parts->rig, now);
    Stream *stream = fleet_find_stream(router->fleet, side, parts->rig);
    return stream || stream_binding_find(binding, parts->signal) == NO_NAME
               ? stream
               : fleet_stream(router->fleet, side, parts->rig, now);
}

void router_gather(Router *router, SkoroSide side, const Message *message, double now)
{
    const StreamBinding *binding = router->bindings[side];
    if (!message->topic.data && binding->config->topics.count > 0) {
        reject_for_side(
            router, side, REJECT_MALFORMED,
            "it has one frame, and so no topic; send [topic][payload], or remove `topic`", now);
        return;
    }
    TopicParts parts = {0};
    if (!stream_takes_topic(binding->config, message->topic, &parts))
        return;
    Stream *stream = find_stream(router, side, &parts, now);
    if (!stream)
        return;
    Decoder *decoder = stream_decoder(stream);
    size_t signal = parts.signal.data ? decoder_topic_signal(decoder, parts.signal) : NO_NAME;
    if (parts.signal.data && signal == NO_NAME)
        return;
    Delivery delivery = {binding, router->logs[side], stream_timeline(stream), stream_rig(stream),
                         now};
    SampleSink sink = {deliver_sample,
                       deliver_rejection,
                       &delivery,
                       stream_counter(stream),
                       signal,
                       binding->columns.on_change != NULL,
                       binding->columns.is_state,
                       message->arrival,
                       log_unusable};
    Text payload = message->payload;
    stream_begin_message(stream, &router->gatherer);
    if (!find_payload(decoder, message, &sink, binding, &payload))
        deliver_rejection(&delivery, REJECT_MALFORMED,
                          "several of its frames hold samples; send those as one batch");
    else if (payload.size > binding->config->max_message)
        deliver_rejection(&delivery, REJECT_OVERSIZED,
                          "it is larger than `max_message`; send smaller batches, or raise that");
    else
        decoder_decode(decoder, payload, &sink);
    stream_end_message(stream);
}

void router_flush(Router *router)
{
    point_gatherer_flush(&router->gatherer);
}

void router_take(Router *router, SkoroSide side, const Message *message, double now)
{
    router_gather(router, side, message, now);
    router_flush(router);
}

void router_take_error(Router *router, SkoroSide side, ReceiveError error, const char *detail,
                       double now)
{
    if (error == RECEIVE_BACKLOG || error == RECEIVE_DROPPED)
        fleet_note_backlog(router->fleet, side, error == RECEIVE_DROPPED, now);
    else if (error == RECEIVE_BROKEN)
        fleet_note_backlog(router->fleet, side, false, NAN);
    else
        reject_for_side(router, side,
                        error == RECEIVE_OVERSIZED ? REJECT_OVERSIZED : REJECT_MALFORMED, detail,
                        now);
}

#include "intake.h"

#include <stdlib.h>

#include "adapters/transport/topic.h"

/* Small enough that the other source, and an alarm on its way out, wait only microseconds. */
enum { BATCH = 256 };

typedef struct {
    Stream *stream;
    double now;
} Delivery;

static void deliver_sample(void *context, const Sample *sample)
{
    const Delivery *delivery = context;
    stream_take(delivery->stream, sample, delivery->now);
}

static void deliver_rejection(void *context, RejectCause cause, const char *detail)
{
    const Delivery *delivery = context;
    stream_reject(delivery->stream, cause, detail, delivery->now);
}

static void reject_for_side(Intake *intake, SkoroSide side, RejectCause cause, const char *detail)
{
    FleetSide *own = &intake->fleet->sides[side];
    if (own->shared)
        stream_reject(own->shared, cause, detail, intake->now);
    else
        rejections_add(&own->rejections, STREAM_NAMES[side], NULL, cause, detail, intake->now);
}

static bool is_for(const StreamConfig *config, Text topic, TopicParts *parts)
{
    for (size_t k = 0; k < config->topics.count; k++) {
        if (topic_match(config->topics.items[k], topic, config->endpoint.transport->has_levels,
                        parts))
            return true;
    }
    return config->topics.count == 0;
}

static void route(Intake *intake, SkoroSide side, const Message *message)
{
    const StreamConfig *config = &intake->fleet->config->streams[side];
    Decoder *decoder = &intake->decoders[side];
    if (!message->topic.data && config->topics.count > 0) {
        reject_for_side(
            intake, side, REJECT_MALFORMED,
            "it has one frame, and so no topic; send [topic][payload], or remove `topic`");
        return;
    }
    TopicParts parts = {0};
    if (!is_for(config, message->topic, &parts))
        return;
    size_t signal =
        parts.signal.data ? names_find(&intake->fleet->sides[side].signals, parts.signal) : NO_NAME;
    if (parts.signal.data) {
        decoder_meet(decoder, parts.signal);
        if (signal == NO_NAME)
            return;
    }
    Delivery delivery = {fleet_stream(intake->fleet, side, parts.rig, intake->now), intake->now};
    if (!delivery.stream)
        return;
    if (message->payload.size > config->max_message)
        stream_reject(delivery.stream, REJECT_OVERSIZED,
                      "it is larger than `max_message`; send smaller batches, or raise that",
                      intake->now);
    else
        decoder_decode(decoder, message->payload,
                       &(SampleSink){deliver_sample, deliver_rejection, &delivery,
                                     &delivery.stream->counter, signal, false});
}

static void take_message(void *context, const Message *message)
{
    const Inlet *inlet = context;
    for (SkoroSide side = 0; side < 2; side++) {
        if (inlet->serves[side])
            route(inlet->intake, side, message);
    }
}

static void take_trouble(void *context, Trouble trouble, const char *detail)
{
    const Inlet *inlet = context;
    Intake *intake = inlet->intake;
    for (SkoroSide side = 0; side < 2; side++) {
        if (!inlet->serves[side])
            continue;
        if (trouble == TROUBLE_BACKLOG || trouble == TROUBLE_DROPPED)
            fleet_note_backlog(intake->fleet, side, trouble == TROUBLE_DROPPED, intake->now);
        else
            reject_for_side(intake, side,
                            trouble == TROUBLE_OVERSIZED ? REJECT_OVERSIZED : REJECT_MALFORMED,
                            detail);
    }
}

/* With a list of rigs, only theirs are subscribed to. That is how a broker splits the work. */
static void add_topics(Names *topics, const StreamConfig *stream, const Names *rigs)
{
    for (size_t k = 0; k < stream->topics.count; k++) {
        for (size_t rig = 0; rig < rigs->count; rig++) {
            char *topic = topic_fill(stream->topics.items[k], TOPIC_RIG, rigs->items[rig]);
            names_add(topics, text_of(topic));
            free(topic);
        }
        if (rigs->count == 0)
            names_add(topics, text_of(stream->topics.items[k]));
    }
}

static bool open_inlet(Intake *intake, SkoroSide first, SkoroSide last, Problem *problem)
{
    const Config *config = intake->fleet->config;
    Inlet *inlet = &intake->inlets[intake->count];
    *inlet = (Inlet){.intake = intake, .receiver = {take_message, take_trouble, inlet}};
    Interest interest = {0};
    bool wants_all =
        config->streams[first].topics.count == 0 || config->streams[last].topics.count == 0;
    for (SkoroSide side = first; side <= last; side++) {
        const StreamConfig *stream = &config->streams[side];
        inlet->serves[side] = true;
        interest.max_message =
            stream->max_message > interest.max_message ? stream->max_message : interest.max_message;
        if (!wants_all)
            add_topics(&interest.topics, stream, &config->rigs.names);
    }
    Source *source = source_open(&config->streams[first].endpoint, &interest, problem);
    names_free(&interest.topics);
    if (!source)
        return FAIL(problem, "%s: %s", STREAM_NAMES[first], problem->text);
    intake->sources[intake->count++] = source;
    return true;
}

bool intake_open(Intake *intake, Fleet *fleet, Problem *problem)
{
    const StreamConfig *streams = fleet->config->streams;
    *intake = (Intake){.fleet = fleet};
    for (; intake->decoder_count < 2; intake->decoder_count++) {
        size_t side = intake->decoder_count;
        decoder_init(&intake->decoders[side], &streams[side].encoding, &fleet->sides[side].signals);
        fleet->sides[side].rejections.met = &intake->decoders[side].met;
    }
    if (endpoint_equals(&streams[0].endpoint, &streams[1].endpoint))
        return open_inlet(intake, SKORO_REFERENCE, SKORO_SYSTEM, problem);
    return (streams[SKORO_REFERENCE].file ||
            open_inlet(intake, SKORO_REFERENCE, SKORO_REFERENCE, problem)) &&
           open_inlet(intake, SKORO_SYSTEM, SKORO_SYSTEM, problem);
}

void intake_close(Intake *intake)
{
    for (size_t k = 0; k < intake->count; k++)
        source_close(intake->sources[k]);
    for (size_t side = 0; side < intake->decoder_count; side++)
        decoder_free(&intake->decoders[side]);
}

bool intake_drain(Intake *intake, double now)
{
    intake->now = now;
    bool has_more = false;
    for (size_t k = 0; k < intake->count; k++)
        has_more |= intake->sources[k]->transport->drain(intake->sources[k], BATCH,
                                                         &intake->inlets[k].receiver) == BATCH;
    return has_more;
}

void intake_tend(Intake *intake, double now)
{
    intake->now = now;
    for (size_t k = 0; k < intake->count; k++) {
        if (intake->sources[k]->transport->tend)
            intake->sources[k]->transport->tend(intake->sources[k], now,
                                                &intake->inlets[k].receiver);
    }
}

#include "consumer.h"

#include "adapters/base/memory.h"
#include "placement.h"

enum { INBOX_BYTES = 1 << 18, MAX_STALLS = 3 };

/* Seconds: for a message, and then for a word on the stream. It waits longer each time. */
static const double MIN_TIMEOUT = 1, TIMEOUT_STEP = 0.25, MAX_TIMEOUT = 10, RETRY_SECONDS = 0.1;

/* What the job is given, and finds. */
typedef struct {
    uint64_t after_seq;
    double timeout;
    NatsInbox *old_inbox; /* the last one; may be null */
    bool may_resume;      /* with that one; the job clears it unless it does, or has failed */
    uint64_t stream_end;  /* the stream's last message, at the last look */
    size_t stalls;        /* looks since the last message at which the stream had grown */
    NatsInbox *inbox;     /* null if it has failed */
    Placement placement;
    Problem cause;
} ConsumerOpening;

struct Consumer {
    const ConsumerSetup *setup;
    size_t partition;
    ClusterName prefix; /* of the subjects that the servers have mapped */
    Job job;
    ConsumerOpening opening;
    bool has_job; /* the job has been sent, and not taken back */
    size_t tries;
    double not_before;
    Problem trouble;

    NatsInbox *inbox;      /* null unless it is open */
    uint64_t known_losses; /* of the link, when it was opened */
    uint64_t taken;        /* of the messages since then */
    bool is_drained;
    double received_at, marker_sent_at;
    StreamPosition position;
    natsMsg *current;
    Timestamp stored_at;
};

static ClusterName subject_for(const Config *config, size_t partition, const char *suffix)
{
    return partition == ALL_PARTITIONS
               ? cluster_subject(config, "samples.all.%s", suffix)
               : cluster_subject(config, "samples.%zu.%s", partition, suffix);
}

static bool subscribe(Store *store, Consumer *consumer)
{
    ConsumerOpening *opening = &consumer->opening;
    ClusterName own = subject_for(store->config, consumer->partition, ">");
    const char *filter = consumer->partition != ALL_PARTITIONS ? own.text : NULL;
    if (!place_consumer(store, filter, opening->after_seq, &opening->placement))
        return false;
    ClusterName stream = samples_stream(store->config);
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = stream.text;
    options.Consumer = opening->placement.name.text;
    options.Config.MemoryStorage = true;
    return store_check(store, nats_inbox_consume(opening->inbox, store->connection,
                                                 store->jetstream, filter, &options));
}

static void destroy_old_inbox(void *context)
{
    ConsumerOpening *opening = &((Consumer *)context)->opening;
    nats_inbox_destroy(opening->old_inbox);
    opening->old_inbox = NULL;
}

/* Also before the first consumer: with no leader this fails soon, where placing would wait long. */
static bool query_stream(Consumer *consumer, StreamInfo *stream)
{
    ConsumerOpening *opening = &consumer->opening;
    const Servers *servers = consumer->setup->servers;
    Store store;
    bool is_known = store_open(&store, servers->config, servers->data.client, opening->timeout,
                               &opening->cause) &&
                    fetch_stream_info(&store, stream);
    store_close(&store);
    return is_known;
}

static void replace_consumer(Consumer *consumer)
{
    ConsumerOpening *opening = &consumer->opening;
    const Servers *servers = consumer->setup->servers;
    Store store;
    destroy_old_inbox(consumer);
    opening->may_resume = false;
    opening->stalls = 0;
    opening->inbox = nats_inbox_create(consumer->setup->wakeup, INBOX_BYTES, true);
    if (!store_open(&store, servers->config, servers->data.client, PLACEMENT_SECONDS,
                    &opening->cause) ||
        !subscribe(&store, consumer)) {
        nats_inbox_destroy(opening->inbox);
        opening->inbox = NULL;
    }
    store_close(&store);
}

/* A server that is only slow keeps its consumer. A new one holds up the whole stream while the
 * server counts its messages, so one for each pause would cause the next pause, without end. */
static void resume_or_replace(void *context)
{
    ConsumerOpening *opening = &((Consumer *)context)->opening;
    StreamInfo stream;
    if (!query_stream(context, &stream))
        return;
    opening->stalls += stream.last_seq != opening->stream_end;
    opening->stream_end = stream.last_seq;
    if (opening->may_resume && opening->stalls <= MAX_STALLS &&
        strcmp(stream.leader.text, opening->placement.stream.leader.text) == 0) {
        opening->inbox = opening->old_inbox;
        opening->old_inbox = NULL;
    } else {
        replace_consumer(context);
    }
}

Consumer *consumer_open(const ConsumerSetup *setup, size_t partition, uint64_t after_seq)
{
    Consumer *consumer = allocate(1, sizeof *consumer);
    *consumer = (Consumer){setup, partition, cluster_subject(setup->servers->config, "samples."),
                           .marker_sent_at = -INFINITY, .position = {after_seq, NAN}};
    return consumer;
}

static void retire_inbox(Consumer *consumer, bool may_resume)
{
    if (!consumer->inbox)
        return;
    consumer->opening.old_inbox = consumer->inbox;
    consumer->opening.may_resume = may_resume;
    consumer->inbox = NULL;
}

void consumer_close(Consumer *consumer)
{
    nats_inbox_destroy(consumer->inbox);
    nats_inbox_destroy(consumer->opening.old_inbox);
    nats_inbox_destroy(consumer->opening.inbox);
    natsMsg_Destroy(consumer->current);
    free(consumer);
}

static void collect_job(Consumer *consumer, double now)
{
    consumer->has_job = consumer->is_drained = false;
    consumer->inbox = consumer->opening.inbox;
    consumer->opening.inbox = NULL;
    consumer->trouble = consumer->inbox ? (Problem){""} : consumer->opening.cause;
    consumer->taken = consumer->opening.may_resume ? consumer->taken : 0;
    consumer->received_at = now;
    consumer->not_before = now + RETRY_SECONDS;
}

bool consumer_prepare_close(Consumer *consumer, double now)
{
    if (consumer->job.is_pending)
        return false;
    if (consumer->has_job)
        collect_job(consumer, now);
    retire_inbox(consumer, false);
    if (!consumer->opening.old_inbox)
        return true;
    work_queue_add(consumer->setup->jobs, &consumer->job,
                   (Job){.run = destroy_old_inbox, .context = consumer});
    return false;
}

void consumer_tick(Consumer *consumer, double now)
{
    if (consumer->has_job && !consumer->job.is_pending)
        collect_job(consumer, now);
    const Link *link = consumer->setup->servers->data.link;
    double timeout = fmin(MIN_TIMEOUT + TIMEOUT_STEP * (double)consumer->tries, MAX_TIMEOUT);
    /* Ticks keep coming, unless the consumer is gone, or its server is held up. */
    if (consumer->is_drained &&
        (now - consumer->received_at > timeout || link_losses(link) != consumer->known_losses))
        retire_inbox(consumer, true);
    if (consumer->inbox || consumer->has_job || now < consumer->not_before ||
        link_state(link) != LINK_UP)
        return;
    consumer->opening.after_seq = consumer->position.seq;
    consumer->opening.timeout = timeout;
    consumer->opening.may_resume &= link_losses(link) == consumer->known_losses;
    consumer->known_losses = link_losses(link);
    consumer->tries++;
    consumer->has_job = true;
    work_queue_add(consumer->setup->jobs, &consumer->job,
                   (Job){.run = resume_or_replace, .context = consumer});
}

/* A partition's messages have no row of numbers in which to find a hole. So all is lost that may
 * be: what was gone when it asked, and what has been due to go since. */
static uint64_t find_loss(const Consumer *consumer, StreamPosition next, double now)
{
    const Placement *placement = &consumer->opening.placement;
    double age = now + placement->clock_offset - consumer->position.time;
    if (next.seq <= consumer->position.seq + 1)
        return 0;
    if (consumer->partition == ALL_PARTITIONS ||
        (consumer->taken > 0 && age > consumer->setup->servers->config->cluster.keep))
        return next.seq;
    if (consumer->taken > 0 || placement->stream.first_seq <= consumer->position.seq + 1)
        return 0;
    return placement->stream.first_seq < next.seq ? placement->stream.first_seq : next.seq;
}

void consumer_send_marker(const ConsumerSetup *setup, size_t partition, double now)
{
    char *text = string_print("%s %s", setup->id, number_text(now).text);
    nats_client_publish(setup->servers->data.client,
                        subject_for(setup->servers->config, partition, "tick").text, text_of(text));
    free(text);
}

static void unwrap(Consumer *consumer, Message *message)
{
    Text prefix = text_of(consumer->prefix.text), id = text_of(consumer->setup->id);
    const char *dot = text_starts_with(message->topic, prefix)
                          ? strchr(message->topic.data + prefix.size, '.')
                          : NULL;
    if (dot)
        message->topic = text_of(dot + 1);
    if (!dot || !text_equals(message->topic, "tick"))
        return;
    /* The library ends each payload with a NUL. */
    if (text_starts_with(message->payload, id))
        consumer->marker_sent_at = strtod(message->payload.data + id.size, NULL);
    message->topic = (Text){0};
}

bool consumer_take(Consumer *consumer, double now, StoredMessage *stored)
{
    natsMsg_Destroy(consumer->current);
    consumer->current = NULL;
    consumer->is_drained =
        !consumer->inbox || !nats_inbox_take(consumer->inbox, &consumer->current);
    if (consumer->is_drained)
        return false;
    jsMsgMetaData *metadata = NULL;
    bool is_next = natsMsg_GetMetaData(&metadata, consumer->current) == NATS_OK &&
                   metadata->Sequence.Consumer == consumer->taken + 1;
    if (is_next) {
        consumer->stored_at = (Timestamp){metadata->Timestamp, 0, NANOSECONDS_PER_SECOND};
        StreamPosition position = {metadata->Sequence.Stream,
                                   timestamp_seconds(consumer->stored_at)};
        *stored = (StoredMessage){position, nats_message(consumer->current),
                                  find_loss(consumer, position, now)};
        stored->message.arrival = &consumer->stored_at;
        unwrap(consumer, &stored->message);
        consumer->position = position;
        consumer->taken++;
        consumer->tries = consumer->opening.stalls = 0;
        consumer->received_at = now;
    } else {
        retire_inbox(consumer, false);
    }
    jsMsgMetaData_Destroy(metadata);
    return is_next;
}

StreamPosition consumer_position(const Consumer *consumer)
{
    return consumer->position;
}

double consumer_marker_sent_at(const Consumer *consumer)
{
    return consumer->marker_sent_at;
}

const char *consumer_trouble(const Consumer *consumer)
{
    return consumer->trouble.text[0] != '\0' ? consumer->trouble.text : NULL;
}

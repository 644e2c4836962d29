#include "consumer.h"

#include "adapters/base/memory.h"
#include "placement.h"

enum { INBOX_BYTES = 1 << 21, MAX_SPENT = 256 };

/* A consumer is replaced if the stream grows more often than this while it delivers nothing. */
enum { MAX_STALLS = 3 };

/* The timeout, in seconds, for the next message and then for the stream's info. It grows by a step
 * with each attempt that brings no message. */
static const double MIN_TIMEOUT = 1, TIMEOUT_STEP = 0.25, MAX_TIMEOUT = 10;

static const double RETRY_SECONDS = 0.1;

/* The input and the result of the job that opens the stream. The loop must not touch this while the
 * job is pending. */
typedef struct {
    uint64_t after_seq;
    double timeout;
    NatsInbox *old_inbox; /* of the previous subscription; may be null */
    bool may_resume;      /* the old inbox may be kept; the job clears this if it replaces it */
    uint64_t stream_end;  /* the seq of the stream's last message, at the last query */
    size_t stalls;        /* queries since the last message that found the stream grown */
    NatsInbox *inbox;     /* the result; null if the job has failed */
    Placement placement;
    Problem cause;
} ConsumerOpening;

struct Consumer {
    const ConsumerSetup *setup;
    size_t partition;
    ClusterName prefix; /* of the subjects that the servers have mapped */
    Job job;
    ConsumerOpening opening;
    bool has_job; /* the job has been queued, and its result not yet collected */
    size_t tries; /* jobs since the last message */
    double not_before;
    Problem trouble;

    NatsInbox *inbox;      /* null while the stream is not open */
    uint64_t known_losses; /* how often the link had been lost when the stream was opened */
    uint64_t taken;        /* messages from the servers' present consumer */
    bool is_drained;       /* the last consumer_take found nothing */
    double received_at, marker_sent_at;
    StreamPosition position;
    /* libnats wakes a thread to free a message, so they are handed back many at a time. The last
     * owns the bytes of the last StoredMessage. */
    natsMsg *spent[MAX_SPENT];
    size_t spent_count, spent_bytes;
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

/* This precedes even the first consumer: with no leader it fails soon, whereas a placement would
 * wait long. */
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

/* Keeps the servers' consumer if the server is merely slow. A new consumer stalls the whole stream
 * while the server counts its messages, so a new one for each pause would cause the next pause,
 * without end. */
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

static void destroy_spent(Consumer *consumer)
{
    for (size_t k = 0; k < consumer->spent_count; k++)
        natsMsg_Destroy(consumer->spent[k]);
    consumer->spent_count = consumer->spent_bytes = 0;
}

void consumer_close(Consumer *consumer)
{
    if (!consumer)
        return;
    nats_inbox_destroy(consumer->inbox);
    nats_inbox_destroy(consumer->opening.old_inbox);
    nats_inbox_destroy(consumer->opening.inbox);
    destroy_spent(consumer);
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
    /* Markers keep arriving, unless the servers' consumer is gone or its server is stalled. */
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

/* Returns the value for `lost_before`. In the whole stream, a jump in seq is a loss. One
 * partition's seqs are not consecutive, so there every message that may be lost counts as lost:
 * those that had expired when the consumer was created, and those that have grown older than `keep`
 * since. */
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

/* Restores the sender's topic of a mapped message. A marker, whose subject ends in "tick", loses
 * its topic, and its time is noted if this member sent it. */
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
    /* libnats ends each payload with a NUL. */
    if (text_starts_with(message->payload, id))
        consumer->marker_sent_at = strtod(message->payload.data + id.size, NULL);
    message->topic = (Text){0};
}

bool consumer_take(Consumer *consumer, double now, StoredMessage *stored)
{
    natsMsg *message = NULL;
    consumer->is_drained = !consumer->inbox || !nats_inbox_take(consumer->inbox, &message);
    if (consumer->is_drained || consumer->spent_count == MAX_SPENT ||
        consumer->spent_bytes > INBOX_BYTES)
        destroy_spent(consumer);
    if (consumer->is_drained)
        return false;
    consumer->spent[consumer->spent_count++] = message;
    consumer->spent_bytes += (size_t)natsMsg_GetDataLength(message);
    jsMsgMetaData *metadata = NULL;
    bool is_next = natsMsg_GetMetaData(&metadata, message) == NATS_OK &&
                   metadata->Sequence.Consumer == consumer->taken + 1;
    if (is_next) {
        consumer->stored_at = (Timestamp){metadata->Timestamp, 0, NANOSECONDS_PER_SECOND};
        StreamPosition position = {metadata->Sequence.Stream,
                                   timestamp_seconds(consumer->stored_at)};
        *stored =
            (StoredMessage){position, nats_message(message), find_loss(consumer, position, now)};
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

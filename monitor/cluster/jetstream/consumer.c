#include "consumer.h"

#include "adapters/base/memory.h"
#include "placement.h"

enum { INBOX_BYTES = 1 << 18, MAX_LAPSES = 3 };

/* Seconds: for a message, and then for a word on the stream. It waits longer each time. */
static const double MIN_TIMEOUT = 1, TIMEOUT_STEP = 0.25, MAX_TIMEOUT = 10, RETRY = 0.1;

/* What the job is given, and finds. */
typedef struct {
    uint64_t position;
    double timeout;
    NatsInbox *spent; /* the last one; may be null */
    bool may_resume;  /* with that one; the job clears it unless it does, or has failed */
    uint64_t stored;  /* the stream's last message, at the last look */
    size_t lapses;    /* looks since the last message at which the stream had grown */
    NatsInbox *inbox; /* null if it has failed */
    Placement placement;
    Problem cause;
} Opening;

struct Consumer {
    const ConsumerSetup *setup;
    size_t partition;
    ClusterName prefix; /* of the subjects that the servers have mapped */
    Job job;
    Opening opening;
    bool is_awaited; /* the job has been sent, and not taken back */
    size_t tries;
    double not_before;
    Problem trouble;

    NatsInbox *inbox; /* null unless it is open */
    uint64_t losses;  /* of the link, when it was opened */
    uint64_t count;   /* of the messages since then */
    bool is_drained;
    double received_at, as_of;
    StreamPosition place;
    natsMsg *in_hand;
    Timestamp stored_at;
};

static ClusterName subject_for(const Config *config, size_t partition, const char *end)
{
    return partition == ALL_PARTITIONS ? cluster_subject(config, "samples.all.%s", end)
                                       : cluster_subject(config, "samples.%zu.%s", partition, end);
}

static bool subscribe(Store *store, Consumer *consumer)
{
    Opening *opening = &consumer->opening;
    ClusterName own = subject_for(store->config, consumer->partition, ">");
    const char *filter = consumer->partition != ALL_PARTITIONS ? own.text : NULL;
    if (!place_consumer(store, filter, opening->position, &opening->placement))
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

static void run_shutting(void *context)
{
    Opening *opening = &((Consumer *)context)->opening;
    nats_inbox_destroy(opening->spent);
    opening->spent = NULL;
}

/* Also before the first consumer: with no leader this fails soon, where placing would wait long. */
static bool look(Consumer *consumer, StreamInfo *stream)
{
    Opening *opening = &consumer->opening;
    const Servers *servers = consumer->setup->servers;
    Store store;
    bool is_known = store_open(&store, servers->config, servers->flow.client, opening->timeout,
                               &opening->cause) &&
                    look_at_samples(&store, stream);
    store_close(&store);
    return is_known;
}

static void open_anew(Consumer *consumer)
{
    Opening *opening = &consumer->opening;
    const Servers *servers = consumer->setup->servers;
    Store store;
    run_shutting(consumer);
    opening->may_resume = false;
    opening->lapses = 0;
    opening->inbox = nats_inbox_create(consumer->setup->wakeup, INBOX_BYTES, true);
    if (!store_open(&store, servers->config, servers->flow.client, PLACING_SECONDS,
                    &opening->cause) ||
        !subscribe(&store, consumer)) {
        nats_inbox_destroy(opening->inbox);
        opening->inbox = NULL;
    }
    store_close(&store);
}

/* A server that is only slow keeps its consumer. A new one holds up the whole stream while the
 * server counts its messages, so one for each pause would cause the next pause, without end. */
static void run_opening(void *context)
{
    Opening *opening = &((Consumer *)context)->opening;
    StreamInfo stream;
    if (!look(context, &stream))
        return;
    opening->lapses += stream.last != opening->stored;
    opening->stored = stream.last;
    if (opening->may_resume && opening->lapses <= MAX_LAPSES &&
        strcmp(stream.leader.text, opening->placement.stream.leader.text) == 0) {
        opening->inbox = opening->spent;
        opening->spent = NULL;
    } else {
        open_anew(context);
    }
}

Consumer *consumer_open(const ConsumerSetup *setup, size_t partition, uint64_t position)
{
    Consumer *consumer = allocate(1, sizeof *consumer);
    *consumer = (Consumer){setup, partition, cluster_subject(setup->servers->config, "samples."),
                           .as_of = -INFINITY, .place = {position, NAN}};
    return consumer;
}

static void shut(Consumer *consumer, bool may_resume)
{
    if (!consumer->inbox)
        return;
    consumer->opening.spent = consumer->inbox;
    consumer->opening.may_resume = may_resume;
    consumer->inbox = NULL;
}

void consumer_close(Consumer *consumer)
{
    nats_inbox_destroy(consumer->inbox);
    nats_inbox_destroy(consumer->opening.spent);
    nats_inbox_destroy(consumer->opening.inbox);
    natsMsg_Destroy(consumer->in_hand);
    free(consumer);
}

static void take_back(Consumer *consumer, double now)
{
    consumer->is_awaited = consumer->is_drained = false;
    consumer->inbox = consumer->opening.inbox;
    consumer->opening.inbox = NULL;
    consumer->trouble = consumer->inbox ? (Problem){""} : consumer->opening.cause;
    consumer->count = consumer->opening.may_resume ? consumer->count : 0;
    consumer->received_at = now;
    consumer->not_before = now + RETRY;
}

bool consumer_wind_down(Consumer *consumer, double now)
{
    if (consumer->job.is_pending)
        return false;
    if (consumer->is_awaited)
        take_back(consumer, now);
    shut(consumer, false);
    if (!consumer->opening.spent)
        return true;
    work_queue_add(consumer->setup->jobs, &consumer->job,
                   (Job){.run = run_shutting, .context = consumer});
    return false;
}

void consumer_tick(Consumer *consumer, double now)
{
    if (consumer->is_awaited && !consumer->job.is_pending)
        take_back(consumer, now);
    const Link *link = consumer->setup->servers->flow.link;
    double timeout = fmin(MIN_TIMEOUT + TIMEOUT_STEP * (double)consumer->tries, MAX_TIMEOUT);
    /* Ticks keep coming, unless the consumer is gone, or its server is held up. */
    if (consumer->is_drained &&
        (now - consumer->received_at > timeout || link_losses(link) != consumer->losses))
        shut(consumer, true);
    if (consumer->inbox || consumer->is_awaited || now < consumer->not_before ||
        link_state(link) != LINK_UP)
        return;
    consumer->opening.position = consumer->place.seq;
    consumer->opening.timeout = timeout;
    consumer->opening.may_resume &= link_losses(link) == consumer->losses;
    consumer->losses = link_losses(link);
    consumer->tries++;
    consumer->is_awaited = true;
    work_queue_add(consumer->setup->jobs, &consumer->job,
                   (Job){.run = run_opening, .context = consumer});
}

/* A partition's messages have no row of numbers in which to find a hole. So all is lost that may
 * be: what was gone when it asked, and what has been due to go since. */
static uint64_t find_loss(const Consumer *consumer, StreamPosition next, double now)
{
    const Placement *placement = &consumer->opening.placement;
    double age = now + placement->clock_offset - consumer->place.time;
    if (next.seq <= consumer->place.seq + 1)
        return 0;
    if (consumer->partition == ALL_PARTITIONS ||
        (consumer->count > 0 && age > consumer->setup->servers->config->cluster.keep))
        return next.seq;
    if (consumer->count > 0 || placement->stream.first <= consumer->place.seq + 1)
        return 0;
    return placement->stream.first < next.seq ? placement->stream.first : next.seq;
}

void consumer_send_marker(const ConsumerSetup *setup, size_t partition, double now)
{
    char *text = string_print("%s %s", setup->id, number_text(now).text);
    nats_client_publish(setup->servers->flow.client,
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
        consumer->as_of = strtod(message->payload.data + id.size, NULL);
    message->topic = (Text){0};
}

bool consumer_take(Consumer *consumer, double now, StoredMessage *arrival)
{
    natsMsg_Destroy(consumer->in_hand);
    consumer->in_hand = NULL;
    consumer->is_drained =
        !consumer->inbox || !nats_inbox_take(consumer->inbox, &consumer->in_hand);
    if (consumer->is_drained)
        return false;
    jsMsgMetaData *about = NULL;
    bool is_next = natsMsg_GetMetaData(&about, consumer->in_hand) == NATS_OK &&
                   about->Sequence.Consumer == consumer->count + 1;
    if (is_next) {
        consumer->stored_at = (Timestamp){about->Timestamp, 0, NANOSECONDS_PER_SECOND};
        StreamPosition place = {about->Sequence.Stream, timestamp_seconds(consumer->stored_at)};
        *arrival = (StoredMessage){place, nats_message(consumer->in_hand),
                                   find_loss(consumer, place, now)};
        arrival->message.arrival = &consumer->stored_at;
        unwrap(consumer, &arrival->message);
        consumer->place = place;
        consumer->count++;
        consumer->tries = consumer->opening.lapses = 0;
        consumer->received_at = now;
    } else {
        shut(consumer, false);
    }
    jsMsgMetaData_Destroy(about);
    return is_next;
}

StreamPosition consumer_position(const Consumer *consumer)
{
    return consumer->place;
}

double consumer_as_of(const Consumer *consumer)
{
    return consumer->as_of;
}

const char *consumer_trouble(const Consumer *consumer)
{
    return consumer->trouble.text[0] != '\0' ? consumer->trouble.text : NULL;
}

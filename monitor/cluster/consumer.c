#include "consumer.h"

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "store.h"

enum { INBOX_BYTES = 1 << 18, MOST_PLACINGS = 32 };

/* Seconds. It waits longer each time, since the first message may take a search. */
static const double LEAST_PATIENCE = 1, PATIENCE_STEP = 0.25, MOST_PATIENCE = 10, RETRY = 0.1;

/* The servers push on at each heartbeat, however much waits here. They remove a consumer that has
 * had no subscriber for a while. */
static const int64_t HEARTBEAT_SECONDS = 60, ABANDONED_SECONDS = 10;

/* What the errand is given, and finds. */
typedef struct {
    uint64_t position;
    double patience;
    NatsInbox *spent; /* to be destroyed first; may be null */
    NatsInbox *inbox; /* null if it has failed */
    uint64_t first_kept;
    double clock_offset; /* from this monitor's clock to the servers' */
    Problem cause;
} Opening;

struct Consumer {
    const ConsumerSetup *setup;
    size_t partition;
    ClusterName prefix; /* of the subjects that the servers have mapped */
    Errand errand;
    Opening opening;
    bool is_awaited; /* the errand has been sent, and not taken back */
    size_t tries;
    double not_before;
    Problem trouble;

    NatsInbox *inbox; /* null unless it is open */
    uint64_t losses;  /* of the link, when it was opened */
    uint64_t count;   /* of the messages since then */
    bool is_drained;
    double heard_at, as_of;
    Place place;
    natsMsg *in_hand;
    Stamp stored_at;
};

static ClusterName subject_for(const Config *config, size_t partition, const char *end)
{
    return partition == ALL_PARTITIONS ? cluster_subject(config, "samples.all.%s", end)
                                       : cluster_subject(config, "samples.%zu.%s", partition, end);
}

/* It lives in one server's memory, and needs no acknowledgement: the records say what is done. */
static jsConsumerInfo *add_consumer(Store *store, const Opening *opening, const char *filter)
{
    natsInbox *subject = NULL;
    jsConsumerInfo *added = NULL;
    if (!store_check(store, natsInbox_Create(&subject)))
        return NULL;
    jsConsumerConfig wanted;
    jsConsumerConfig_Init(&wanted);
    wanted.DeliverSubject = subject;
    wanted.FilterSubject = filter;
    wanted.DeliverPolicy = js_DeliverByStartSequence;
    wanted.OptStartSeq = opening->position + 1;
    wanted.AckPolicy = js_AckNone;
    wanted.FlowControl = true;
    wanted.Heartbeat = HEARTBEAT_SECONDS * NANOSECONDS_PER_SECOND;
    wanted.InactiveThreshold = ABANDONED_SECONDS * NANOSECONDS_PER_SECOND;
    wanted.Replicas = 1;
    wanted.MemoryStorage = true;
    store_check(store, js_AddConsumer(&added, store->jetstream, samples_stream(store->config).text,
                                      &wanted, NULL, NULL));
    natsInbox_Destroy(subject);
    return added;
}

static bool is_at_leader(const jsConsumerInfo *consumer, const jsStreamInfo *stream)
{
    const char *own = consumer->Cluster ? consumer->Cluster->Leader : NULL,
               *leader = stream->Cluster ? stream->Cluster->Leader : NULL;
    return !own || (leader && strcmp(own, leader) == 0);
}

/* The servers put it with any copy of the stream, and only the leader's is sure to have all that
 * was acknowledged. */
static jsConsumerInfo *place_consumer(Store *store, Opening *opening, const char *filter)
{
    for (size_t k = 0; k < MOST_PLACINGS; k++) {
        jsConsumerInfo *added = add_consumer(store, opening, filter);
        jsStreamInfo *stream = NULL;
        bool is_known = added && store_check(store, js_GetStreamInfo(&stream, store->jetstream,
                                                                     added->Stream, NULL, NULL)),
             is_placed = is_known && is_at_leader(added, stream);
        opening->first_kept = is_known ? stream->State.FirstSeq : 0;
        jsStreamInfo_Destroy(stream);
        if (is_placed)
            return added;
        /* Left alone, it soon goes by itself. */
        jsConsumerInfo_Destroy(added);
        if (!is_known)
            return NULL;
    }
    problem_set(store->cause, "the stream of samples has no leader");
    return NULL;
}

static bool subscribe(Store *store, Consumer *consumer)
{
    Opening *opening = &consumer->opening;
    ClusterName own = subject_for(store->config, consumer->partition, ">");
    const char *filter = consumer->partition != ALL_PARTITIONS ? own.text : NULL;
    jsConsumerInfo *added = place_consumer(store, opening, filter);
    if (!added)
        return false;
    opening->clock_offset = (double)added->Created / NANOSECONDS_PER_SECOND - clock_now();
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = added->Stream;
    options.Consumer = added->Name;
    options.Config.MemoryStorage = true;
    bool is_open = store_check(store, nats_inbox_consume(opening->inbox, store->connection,
                                                         store->jetstream, filter, &options));
    jsConsumerInfo_Destroy(added);
    return is_open;
}

static void run_shutting(void *context)
{
    Opening *opening = &((Consumer *)context)->opening;
    nats_inbox_destroy(opening->spent);
    opening->spent = NULL;
}

static void run_opening(void *context)
{
    run_shutting(context);
    Consumer *consumer = context;
    Opening *opening = &consumer->opening;
    const Servers *servers = consumer->setup->servers;
    Store store;
    opening->inbox = nats_inbox_create(consumer->setup->bell, INBOX_BYTES, true);
    if (!store_open(&store, servers->config, servers->flow.client, opening->patience,
                    &opening->cause) ||
        !subscribe(&store, consumer)) {
        nats_inbox_destroy(opening->inbox);
        opening->inbox = NULL;
    }
    store_close(&store);
}

Consumer *consumer_open(const ConsumerSetup *setup, size_t partition, uint64_t position)
{
    Consumer *consumer = allocate(1, sizeof *consumer);
    *consumer = (Consumer){setup, partition, cluster_subject(setup->servers->config, "samples."),
                           .as_of = -INFINITY, .place = {position, NAN}};
    return consumer;
}

static void shut(Consumer *consumer)
{
    if (consumer->inbox)
        consumer->opening.spent = consumer->inbox;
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
    consumer->count = 0;
    consumer->heard_at = now;
    consumer->not_before = now + RETRY;
}

bool consumer_wind_down(Consumer *consumer, double now)
{
    if (consumer->errand.is_out)
        return false;
    if (consumer->is_awaited)
        take_back(consumer, now);
    shut(consumer);
    if (!consumer->opening.spent)
        return true;
    errands_send(consumer->setup->errands, &consumer->errand, run_shutting, consumer);
    return false;
}

void consumer_tend(Consumer *consumer, double now)
{
    if (consumer->is_awaited && !consumer->errand.is_out)
        take_back(consumer, now);
    const Link *link = consumer->setup->servers->flow.link;
    double patience = fmin(LEAST_PATIENCE + PATIENCE_STEP * (double)consumer->tries, MOST_PATIENCE);
    /* Ticks keep coming, unless the server that had the consumer is gone. */
    if (consumer->is_drained &&
        (now - consumer->heard_at > patience || link_losses(link) != consumer->losses))
        shut(consumer);
    if (consumer->inbox || consumer->is_awaited || now < consumer->not_before ||
        link_state(link) != LINK_UP)
        return;
    consumer->opening = (Opening){consumer->place.seq, patience, .spent = consumer->opening.spent};
    consumer->losses = link_losses(link);
    consumer->tries++;
    consumer->is_awaited = true;
    errands_send(consumer->setup->errands, &consumer->errand, run_opening, consumer);
}

/* A partition's messages have no row of numbers in which to find a hole. So all is lost that may
 * be: what was gone when it asked, and what has been due to go since. */
static uint64_t find_loss(const Consumer *consumer, Place next, double now)
{
    const Opening *opening = &consumer->opening;
    double age = now + opening->clock_offset - consumer->place.time;
    if (next.seq <= consumer->place.seq + 1)
        return 0;
    if (consumer->partition == ALL_PARTITIONS ||
        (consumer->count > 0 && age > consumer->setup->servers->config->cluster.keep))
        return next.seq;
    if (consumer->count > 0 || opening->first_kept <= consumer->place.seq + 1)
        return 0;
    return opening->first_kept < next.seq ? opening->first_kept : next.seq;
}

void consumer_send_tick(const ConsumerSetup *setup, size_t partition, double now)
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

bool consumer_take(Consumer *consumer, double now, Arrival *arrival)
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
        consumer->stored_at = (Stamp){about->Timestamp, 0, NANOSECONDS_PER_SECOND};
        Place place = {about->Sequence.Stream, stamp_seconds(consumer->stored_at)};
        *arrival =
            (Arrival){place, nats_message(consumer->in_hand), find_loss(consumer, place, now)};
        arrival->message.arrival = &consumer->stored_at;
        unwrap(consumer, &arrival->message);
        consumer->place = place;
        consumer->count++;
        consumer->tries = 0;
        consumer->heard_at = now;
    } else {
        shut(consumer);
    }
    jsMsgMetaData_Destroy(about);
    return is_next;
}

Place consumer_place(const Consumer *consumer)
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

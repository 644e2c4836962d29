#include "nats_transport.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/os/unique_id.h"
#include "adapters/os/wakeup.h"
#include "adapters/transport/login.h"
#include "adapters/transport/tls.h"
#include "nats_batch.h"
#include "nats_inbox.h"
#include "nats_login.h"

/* NATS cannot slow a sender down, so a source drops what exceeds this. */
enum { MAX_WAITING_BYTES = 32 << 20 };

typedef struct {
    Source base;
    Names filters;
    NatsInbox *inbox;
    NatsClient *client;
} NatsSource;

static natsStatus subscribe(void *owner, natsConnection *connection)
{
    NatsSource *source = owner;
    natsStatus status = NATS_OK;
    for (size_t k = 0; status == NATS_OK && k < source->filters.count; k++)
        status = nats_inbox_subscribe(source->inbox, connection, source->filters.items[k]);
    return status;
}

static void unsubscribe(void *owner)
{
    nats_inbox_unsubscribe(((NatsSource *)owner)->inbox);
}

static void nats_close_source(Source *base)
{
    NatsSource *source = (NatsSource *)base;
    nats_client_close(source->client);
    nats_inbox_destroy(source->inbox);
    close(base->descriptor);
    names_free(&source->filters);
    free(source);
}

static Source *nats_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                                Problem *problem)
{
    static const NatsHooks HOOKS = {.begin = subscribe, .end = unsubscribe, .keeps_order = true};
    int wakeup = wakeup_create(problem);
    if (wakeup < 0)
        return NULL;
    NatsSource *source = allocate(1, sizeof *source);
    source->base.descriptor = wakeup;
    source->inbox = nats_inbox_create(wakeup, MAX_WAITING_BYTES, false);
    if (options->topics.count == 0)
        nats_filters_add(&source->filters, ">");
    for (size_t k = 0; k < options->topics.count; k++)
        nats_filters_add(&source->filters, options->topics.items[k]);
    source->client = nats_client_open(endpoint, &HOOKS, source, link, problem);
    if (source->client)
        return &source->base;
    nats_close_source(&source->base);
    return NULL;
}

/* A subscription to all subjects also receives the internal traffic of servers and other
 * clients. */
static bool is_internal_subject(Text subject)
{
    return subject.data[0] == '$' || text_starts_with(subject, text_of("_INBOX.")) ||
           text_starts_with(subject, text_of(NATS_OWN_PREFIX "."));
}

static size_t nats_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    NatsSource *source = (NatsSource *)base;
    wakeup_consume(base->descriptor);
    size_t count = 0;
    for (natsMsg *taken = NULL; count < max_count && nats_inbox_take(source->inbox, &taken);
         count++) {
        if (!taken) {
            receiver_report_error(receiver, RECEIVE_DROPPED, "");
            continue;
        }
        Message message = nats_message(taken);
        if (source->filters.items[0][0] != '>' || !is_internal_subject(message.topic))
            receiver->message(receiver->context, &message);
        natsMsg_Destroy(taken);
    }
    return count;
}

enum { MAX_BATCH = 1024, MAX_WAITING_SAMPLES = 2 * MAX_BATCH };

/* A sink that has never delivered may have the wrong address, so its first wait has a timeout. */
static const double CLOSING_SECONDS = 1, FIRST_CONNECTION_SECONDS = 10, MAX_WAIT_SECONDS = 0.1;

typedef struct {
    Sink base;
    NatsClient *client;
    Link *link;
    SinkOptions options;
    UniqueId sender;
    int last_id;
    SendQueue batch; /* sent, and not confirmed; only the dialer's thread uses it */

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    SendQueue waiting;
    size_t in_batch; /* a copy of batch.count for the sending thread */
    bool has_delivered;
    Problem denial; /* empty unless the server has refused a message */
} NatsSink;

/* An unconfirmed message is resent, although it may have arrived. So a batch has only one event or
 * stored sample per subject: a duplicate is then always of the latest message, and no message
 * overtakes one that failed. */
static void fill_batch(NatsSink *sink)
{
    Names subjects = {0};
    for (const QueuedMessage *next = NULL;
         (next = sink->waiting.first) && sink->batch.count < MAX_BATCH;) {
        size_t count = subjects.count;
        if ((sink->options.is_stored || next->purpose == SEND_EVENT) &&
            names_add(&subjects, next->message.topic) < count)
            break;
        send_queue_add(&sink->batch, send_queue_take(&sink->waiting, NULL));
    }
    names_free(&subjects);
}

static void send_batch(void *owner, natsConnection *connection)
{
    NatsSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    if (sink->batch.count == 0)
        fill_batch(sink);
    size_t count = sink->in_batch = sink->batch.count;
    pthread_mutex_unlock(&sink->lock);
    if (count == 0)
        return;
    if (sink->options.is_stored)
        nats_batch_store(connection, &sink->batch, sink->sender.text, sink->link);
    else
        nats_batch_send(connection, &sink->batch, sink->link);
    pthread_mutex_lock(&sink->lock);
    sink->in_batch = sink->batch.count;
    nats_is_denied(connection, &sink->denial);
    sink->has_delivered |= sink->batch.count < count;
    if (sink->batch.count == 0 && sink->waiting.count > 0)
        nats_client_wake(sink->client);
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->lock);
}

static void drop_statuses(void *owner)
{
    NatsSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    send_queue_drop_statuses(&sink->batch);
    send_queue_drop_statuses(&sink->waiting);
    sink->in_batch = sink->batch.count;
    pthread_mutex_unlock(&sink->lock);
}

/* Call with the lock held. */
static bool await_confirmations(NatsSink *sink, size_t max_left, double seconds)
{
    for (double deadline = clock_now() + seconds;
         sink->waiting.count + sink->in_batch > max_left;) {
        if (clock_now() > deadline || (sink->options.is_lossless && sink->denial.text[0] != '\0'))
            return false;
        clock_condition_wait(&sink->changed, &sink->lock, clock_now() + MAX_WAIT_SECONDS);
    }
    return true;
}

/* Call with the lock held. */
static bool await_room(NatsSink *sink, Problem *problem)
{
    bool has_room = sink->has_delivered ? await_confirmations(sink, MAX_WAITING_SAMPLES, INFINITY)
                                        : await_confirmations(sink, 0, FIRST_CONNECTION_SECONDS);
    if (sink->denial.text[0] != '\0')
        return FAIL(problem, "%s", sink->denial.text);
    if (has_room)
        return true;
    LinkStatus link = link_status(sink->link);
    return FAIL(problem, "nothing was sent within %g s, since %s", FIRST_CONNECTION_SECONDS,
                link.state == LINK_UP ? "no stream stores it; start the cluster's monitors first"
                                      : link.description.text);
}

static bool nats_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    NatsSink *sink = (NatsSink *)base;
    if (!message->topic.data)
        return FAIL(problem, "NATS needs a subject; give one with --topic");
    if (purpose == SEND_WITHDRAWAL)
        return true;
    QueuedMessage *queued = queued_message_create(message, purpose);
    if (!topic_is_literal(queued->message.topic.data, TOPICS_NATS)) {
        free(queued);
        return FAIL(
            problem,
            "NATS cannot publish to \"%s\"; give words separated by dots, and no space, * or >",
            text_excerpt(message->topic).text);
    }
    queued->id = sink->last_id = sink->last_id % INT_MAX + 1;
    pthread_mutex_lock(&sink->lock);
    /* A status is not kept through an outage, and must leave room for alarms. */
    if (purpose != SEND_STATUS ||
        (link_state(sink->link) == LINK_UP && sink->waiting.count < MAX_WAITING_EVENTS / 2)) {
        send_queue_make_room(&sink->waiting, sink->link);
        send_queue_add(&sink->waiting, queued);
    } else {
        free(queued);
    }
    if (sink->waiting.count == 1)
        nats_client_wake(sink->client);
    bool has_room = !sink->options.is_lossless || await_room(sink, problem);
    pthread_mutex_unlock(&sink->lock);
    return has_room;
}

static void nats_close_sink(Sink *base)
{
    NatsSink *sink = (NatsSink *)base;
    pthread_mutex_lock(&sink->lock);
    bool waits_forever = sink->options.is_lossless && sink->has_delivered;
    if (!await_confirmations(sink, 0, waits_forever ? INFINITY : CLOSING_SECONDS))
        log_line("the NATS server at %s did not confirm the last messages", base->address);
    pthread_mutex_unlock(&sink->lock);
    nats_client_close(sink->client);
    send_queue_free(&sink->batch);
    send_queue_free(&sink->waiting);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    free(sink);
}

static Sink *nats_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                            Problem *problem)
{
    static const NatsHooks HOOKS = {.tick = send_batch, .end = drop_statuses};
    NatsSink *sink = allocate(1, sizeof *sink);
    *sink = (NatsSink){.link = link, .options = *options, .sender = unique_id()};
    pthread_mutex_init(&sink->lock, NULL);
    clock_condition_init(&sink->changed);
    sink->client = nats_client_open(endpoint, &HOOKS, sink, link, problem);
    if (sink->client)
        return &sink->base;
    nats_close_sink(&sink->base);
    return NULL;
}

static const EndpointSetting *const SETTINGS[] = {
    &SETTING_USERNAME,   &SETTING_PASSWORD_FILE,
    &SETTING_TOKEN_FILE, &SETTING_NATS_CREDENTIALS_FILE,
    &SETTING_TLS,        NULL};

const Transport TRANSPORT_NATS = {
    .key = "nats",
    .scheme = "nats",
    .send_option = {"--nats", "HOST:PORT",
                    "publish to NATS; separate alternative servers by commas"},
    .name = "NATS",
    .noun = "NATS",
    .preposition = "to NATS at",
    .is_address = is_nats_address,
    .example = "127.0.0.1:4222",
    .takes_address_list = true,
    .settings = SETTINGS,
    .has_topics = true,
    .syntax = TOPICS_NATS,
    .publishes = PUBLISH_ON_BROKER,
    .store_option = {"--jetstream", NULL, "NATS: resend each sample until JetStream has stored it"},
    .open_source = nats_open_source,
    .drain = nats_drain,
    .close_source = nats_close_source,
    .open_sink = nats_open_sink,
    .send = nats_send,
    .close_sink = nats_close_sink,
};

#include "nats_sink.h"

#include <limits.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/os/unique_id.h"
#include "nats_round.h"

enum { MAX_IN_ROUND = 1024, MAX_WAITING_SAMPLES = 2 * MAX_IN_ROUND };

/* A sender that has never got through may have the wrong address, and must not wait for ever. */
static const double CLOSING_SECONDS = 1, FIRST_CONNECTION_SECONDS = 10, NAP = 0.1;

typedef struct {
    Sink base;
    NatsClient *client;
    Link *link;
    SinkOptions options;
    UniqueId sender;
    int last_id;
    SendQueue round; /* sent, and not confirmed; the dialer's thread has it */

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    SendQueue waiting;
    size_t in_round;
    bool has_got_through;
    Problem denial; /* empty unless the server has refused a message */
} NatsSink;

/* What is not confirmed is sent again, though it may have arrived. With one message of a subject in
 * a round, a copy is of the latest, and none overtakes one that failed. */
static void fill_round(NatsSink *sink)
{
    Names subjects = {0};
    for (const QueuedMessage *next = NULL;
         (next = sink->waiting.first) && sink->round.count < MAX_IN_ROUND;) {
        size_t count = subjects.count;
        if ((sink->options.is_stored || next->purpose == SEND_EVENT) &&
            names_add(&subjects, next->message.topic) < count)
            break;
        send_queue_add(&sink->round, send_queue_take(&sink->waiting, NULL));
    }
    names_free(&subjects);
}

static void turn(void *owner, natsConnection *connection)
{
    NatsSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    if (sink->round.count == 0)
        fill_round(sink);
    size_t count = sink->in_round = sink->round.count;
    pthread_mutex_unlock(&sink->lock);
    if (count == 0)
        return;
    if (sink->options.is_stored)
        nats_round_store(connection, &sink->round, sink->sender.text, sink->link);
    else
        nats_round_send(connection, &sink->round, sink->link);
    pthread_mutex_lock(&sink->lock);
    sink->in_round = sink->round.count;
    nats_is_denied(connection, &sink->denial);
    sink->has_got_through |= sink->round.count < count;
    if (sink->round.count == 0 && sink->waiting.count > 0)
        nats_client_wake(sink->client);
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->lock);
}

static void drop_statuses(void *owner)
{
    NatsSink *sink = owner;
    pthread_mutex_lock(&sink->lock);
    send_queue_drop_statuses(&sink->round);
    send_queue_drop_statuses(&sink->waiting);
    sink->in_round = sink->round.count;
    pthread_mutex_unlock(&sink->lock);
}

/* Call with the lock held. */
static bool await_confirmations(NatsSink *sink, size_t most_left, double seconds)
{
    for (double deadline = clock_now() + seconds;
         sink->waiting.count + sink->in_round > most_left;) {
        if (clock_now() > deadline || (sink->options.is_lossless && sink->denial.text[0] != '\0'))
            return false;
        clock_condition_wait(&sink->changed, &sink->lock, clock_now() + NAP);
    }
    return true;
}

/* Call with the lock held. */
static bool await_room(NatsSink *sink, Problem *problem)
{
    bool has_room = sink->has_got_through ? await_confirmations(sink, MAX_WAITING_SAMPLES, INFINITY)
                                          : await_confirmations(sink, 0, FIRST_CONNECTION_SECONDS);
    if (sink->denial.text[0] != '\0')
        return FAIL(problem, "%s", sink->denial.text);
    if (has_room)
        return true;
    LinkStatus link = link_status(sink->link);
    return FAIL(problem, "nothing was sent within %g s, since %s", FIRST_CONNECTION_SECONDS,
                link.state == LINK_UP ? "no stream stores it; start the cluster's monitors first"
                                      : link.words.text);
}

bool nats_send(Sink *base, const Message *message, SendPurpose purpose, Problem *problem)
{
    NatsSink *sink = (NatsSink *)base;
    if (!message->topic.data)
        return FAIL(problem, "NATS needs a subject; give one with --topic");
    if (purpose == SEND_WITHDRAWAL)
        return true;
    QueuedMessage *parcel = queued_message_create(message, purpose);
    if (!topic_is_literal(parcel->message.topic.data, TOPICS_NATS)) {
        free(parcel);
        return FAIL(problem,
                    "NATS cannot publish to \"%s\"; give words with dots between, and no blank, * "
                    "or >",
                    text_excerpt(message->topic).text);
    }
    parcel->id = sink->last_id = sink->last_id % INT_MAX + 1;
    pthread_mutex_lock(&sink->lock);
    /* A status is not worth keeping for later, and must leave room for alarms. */
    if (purpose != SEND_STATUS ||
        (link_state(sink->link) == LINK_UP && sink->waiting.count < MAX_WAITING_EVENTS / 2)) {
        send_queue_make_room(&sink->waiting, sink->link);
        send_queue_add(&sink->waiting, parcel);
    } else {
        free(parcel);
    }
    if (sink->waiting.count == 1)
        nats_client_wake(sink->client);
    bool has_room = !sink->options.is_lossless || await_room(sink, problem);
    pthread_mutex_unlock(&sink->lock);
    return has_room;
}

Sink *nats_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                     Problem *problem)
{
    static const NatsHooks HOOKS = {.turn = turn, .end = drop_statuses};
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

void nats_close_sink(Sink *base)
{
    NatsSink *sink = (NatsSink *)base;
    pthread_mutex_lock(&sink->lock);
    bool is_patient = sink->options.is_lossless && sink->has_got_through;
    if (!await_confirmations(sink, 0, is_patient ? INFINITY : CLOSING_SECONDS))
        log_line("the NATS server at %s did not confirm the last messages", base->address);
    pthread_mutex_unlock(&sink->lock);
    nats_client_close(sink->client);
    send_queue_free(&sink->round);
    send_queue_free(&sink->waiting);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->lock);
    free(sink);
}

#include "nats_inbox.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"

/* What the library takes for a message besides its payload. */
enum { BYTES_PER_MESSAGE = 256, UNLIMITED = -1 };

typedef struct {
    natsMsg **items;
    size_t count, capacity;
} Batch;

struct NatsInbox {
    int wakeup;
    size_t room;
    bool is_lossless;
    natsConnection *connection; /* the subscriptions keep it in memory */
    natsSubscription **subscriptions;
    size_t subscription_count;
    Batch in_hand; /* the taker's, so that it locks once for many */
    size_t taken;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    Batch come;
    size_t bytes;   /* of those */
    size_t running; /* subscriptions whose callback may yet be called */
    bool is_ending;
};

NatsInbox *nats_inbox_create(int wakeup, size_t room, bool is_lossless)
{
    NatsInbox *inbox = allocate(1, sizeof *inbox);
    *inbox = (NatsInbox){.wakeup = wakeup, .room = room, .is_lossless = is_lossless};
    pthread_mutex_init(&inbox->lock, NULL);
    pthread_cond_init(&inbox->changed, NULL);
    return inbox;
}

void nats_inbox_destroy(NatsInbox *inbox)
{
    if (!inbox)
        return;
    nats_inbox_unsubscribe(inbox);
    for (natsMsg *message = NULL; nats_inbox_take(inbox, &message);)
        natsMsg_Destroy(message);
    free(inbox->in_hand.items);
    free(inbox->come.items);
    pthread_cond_destroy(&inbox->changed);
    pthread_mutex_destroy(&inbox->lock);
    free(inbox);
}

static void batch_add(Batch *batch, natsMsg *message)
{
    if (batch->count == batch->capacity) {
        batch->capacity = 2 * batch->capacity + 16;
        batch->items = reallocate(batch->items, batch->capacity, sizeof(natsMsg *));
    }
    batch->items[batch->count++] = message;
}

static void on_message(natsConnection *connection, natsSubscription *subscription, natsMsg *message,
                       void *context)
{
    (void)connection;
    (void)subscription;
    NatsInbox *inbox = context;
    Batch *come = &inbox->come;
    pthread_mutex_lock(&inbox->lock);
    while (inbox->is_lossless && inbox->bytes >= inbox->room && !inbox->is_ending)
        pthread_cond_wait(&inbox->changed, &inbox->lock);
    bool was_empty = come->count == 0, is_kept = inbox->bytes < inbox->room;
    if (is_kept)
        inbox->bytes += BYTES_PER_MESSAGE + (size_t)natsMsg_GetDataLength(message);
    if (is_kept || come->items[come->count - 1])
        batch_add(come, is_kept ? message : NULL);
    pthread_mutex_unlock(&inbox->lock);
    if (!is_kept)
        natsMsg_Destroy(message);
    if (was_empty)
        wakeup_signal(inbox->wakeup);
}

static void count_running(NatsInbox *inbox, int change)
{
    pthread_mutex_lock(&inbox->lock);
    inbox->running += (size_t)change;
    pthread_cond_broadcast(&inbox->changed);
    pthread_mutex_unlock(&inbox->lock);
}

static void on_complete(void *inbox)
{
    count_running(inbox, -1);
}

/* The library's own limit would drop messages without saying where. */
static natsStatus keep(NatsInbox *inbox, natsStatus status, natsSubscription *const *made)
{
    if (status != NATS_OK)
        return status;
    inbox->subscriptions =
        grow(inbox->subscriptions, inbox->subscription_count, sizeof(natsSubscription *));
    inbox->subscriptions[inbox->subscription_count++] = *made;
    count_running(inbox, 1);
    status = natsSubscription_SetOnCompleteCB(*made, on_complete, inbox);
    if (status == NATS_OK)
        return natsSubscription_SetPendingLimits(*made, UNLIMITED, UNLIMITED);
    count_running(inbox, -1);
    return status;
}

natsStatus nats_inbox_subscribe(NatsInbox *inbox, natsConnection *connection, const char *subject)
{
    natsSubscription *made = NULL;
    inbox->connection = connection;
    return keep(inbox, natsConnection_Subscribe(&made, connection, subject, on_message, inbox),
                &made);
}

natsStatus nats_inbox_consume(NatsInbox *inbox, natsConnection *connection, jsCtx *jetstream,
                              const char *filter, jsSubOptions *options)
{
    natsSubscription *made = NULL;
    inbox->connection = connection;
    options->ManualAck = true;
    return keep(inbox,
                js_Subscribe(&made, jetstream, filter, on_message, inbox, NULL, options, NULL),
                &made);
}

void nats_inbox_unsubscribe(NatsInbox *inbox)
{
    pthread_mutex_lock(&inbox->lock);
    inbox->is_ending = true;
    pthread_cond_broadcast(&inbox->changed);
    pthread_mutex_unlock(&inbox->lock);
    for (size_t k = 0; k < inbox->subscription_count; k++)
        natsSubscription_Unsubscribe(inbox->subscriptions[k]);
    if (inbox->subscription_count > 0)
        nats_await_reader(inbox->connection);
    pthread_mutex_lock(&inbox->lock);
    while (inbox->running > 0)
        pthread_cond_wait(&inbox->changed, &inbox->lock);
    inbox->is_ending = false;
    pthread_mutex_unlock(&inbox->lock);
    for (; inbox->subscription_count > 0; inbox->subscription_count--)
        natsSubscription_Destroy(inbox->subscriptions[inbox->subscription_count - 1]);
    free(inbox->subscriptions);
    inbox->subscriptions = NULL;
}

bool nats_inbox_take(NatsInbox *inbox, natsMsg **message)
{
    if (inbox->taken == inbox->in_hand.count) {
        Batch spare = {inbox->in_hand.items, 0, inbox->in_hand.capacity};
        pthread_mutex_lock(&inbox->lock);
        inbox->in_hand = inbox->come;
        inbox->come = spare;
        if (inbox->bytes >= inbox->room)
            pthread_cond_broadcast(&inbox->changed);
        inbox->bytes = inbox->taken = 0;
        pthread_mutex_unlock(&inbox->lock);
    }
    if (inbox->taken == inbox->in_hand.count)
        return false;
    *message = inbox->in_hand.items[inbox->taken++];
    return true;
}

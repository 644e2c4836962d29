#include "nats_inbox.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"

/* BYTES_PER_MESSAGE estimates the library's memory for a message, apart from its payload. */
enum { BYTES_PER_MESSAGE = 256, UNLIMITED = -1 };

typedef struct {
    natsMsg **items;
    size_t count, capacity;
} MessageBatch;

struct NatsInbox {
    int wakeup;
    size_t max_bytes;
    bool is_lossless;
    natsConnection *connection; /* the subscriptions keep it from being freed */
    natsSubscription **subscriptions;
    size_t subscription_count;
    MessageBatch taking; /* belongs to the taking thread, which locks once per batch */
    size_t taken;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    MessageBatch received;
    size_t bytes;   /* of `received` */
    size_t running; /* subscriptions whose callback may yet be called */
    bool is_unsubscribing;
};

NatsInbox *nats_inbox_create(int wakeup, size_t max_bytes, bool is_lossless)
{
    NatsInbox *inbox = allocate(1, sizeof *inbox);
    *inbox = (NatsInbox){.wakeup = wakeup, .max_bytes = max_bytes, .is_lossless = is_lossless};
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
    free(inbox->taking.items);
    free(inbox->received.items);
    pthread_cond_destroy(&inbox->changed);
    pthread_mutex_destroy(&inbox->lock);
    free(inbox);
}

static void batch_add(MessageBatch *batch, natsMsg *message)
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
    MessageBatch *received = &inbox->received;
    pthread_mutex_lock(&inbox->lock);
    while (inbox->is_lossless && inbox->bytes >= inbox->max_bytes && !inbox->is_unsubscribing)
        pthread_cond_wait(&inbox->changed, &inbox->lock);
    bool was_empty = received->count == 0, is_kept = inbox->bytes < inbox->max_bytes;
    if (is_kept)
        inbox->bytes += BYTES_PER_MESSAGE + (size_t)natsMsg_GetDataLength(message);
    if (is_kept || received->items[received->count - 1])
        batch_add(received, is_kept ? message : NULL);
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

/* Turns off the library's limit on pending messages, which drops them without marking where. */
static natsStatus add_subscription(NatsInbox *inbox, natsStatus status,
                                   natsSubscription *const *subscription)
{
    if (status != NATS_OK)
        return status;
    inbox->subscriptions =
        grow(inbox->subscriptions, inbox->subscription_count, sizeof(natsSubscription *));
    inbox->subscriptions[inbox->subscription_count++] = *subscription;
    count_running(inbox, 1);
    status = natsSubscription_SetOnCompleteCB(*subscription, on_complete, inbox);
    if (status == NATS_OK)
        return natsSubscription_SetPendingLimits(*subscription, UNLIMITED, UNLIMITED);
    count_running(inbox, -1);
    return status;
}

natsStatus nats_inbox_subscribe(NatsInbox *inbox, natsConnection *connection, const char *subject)
{
    natsSubscription *subscription = NULL;
    inbox->connection = connection;
    return add_subscription(
        inbox, natsConnection_Subscribe(&subscription, connection, subject, on_message, inbox),
        &subscription);
}

natsStatus nats_inbox_consume(NatsInbox *inbox, natsConnection *connection, jsCtx *jetstream,
                              const char *filter, jsSubOptions *options)
{
    natsSubscription *subscription = NULL;
    inbox->connection = connection;
    options->ManualAck = true;
    return add_subscription(
        inbox,
        js_Subscribe(&subscription, jetstream, filter, on_message, inbox, NULL, options, NULL),
        &subscription);
}

void nats_inbox_unsubscribe(NatsInbox *inbox)
{
    pthread_mutex_lock(&inbox->lock);
    inbox->is_unsubscribing = true;
    pthread_cond_broadcast(&inbox->changed);
    pthread_mutex_unlock(&inbox->lock);
    for (size_t k = 0; k < inbox->subscription_count; k++)
        natsSubscription_Unsubscribe(inbox->subscriptions[k]);
    if (inbox->subscription_count > 0)
        nats_await_reader(inbox->connection);
    pthread_mutex_lock(&inbox->lock);
    while (inbox->running > 0)
        pthread_cond_wait(&inbox->changed, &inbox->lock);
    inbox->is_unsubscribing = false;
    pthread_mutex_unlock(&inbox->lock);
    for (; inbox->subscription_count > 0; inbox->subscription_count--)
        natsSubscription_Destroy(inbox->subscriptions[inbox->subscription_count - 1]);
    free(inbox->subscriptions);
    inbox->subscriptions = NULL;
}

bool nats_inbox_take(NatsInbox *inbox, natsMsg **message)
{
    if (inbox->taken == inbox->taking.count) {
        MessageBatch spare = {inbox->taking.items, 0, inbox->taking.capacity};
        pthread_mutex_lock(&inbox->lock);
        inbox->taking = inbox->received;
        inbox->received = spare;
        if (inbox->bytes >= inbox->max_bytes)
            pthread_cond_broadcast(&inbox->changed);
        inbox->bytes = inbox->taken = 0;
        pthread_mutex_unlock(&inbox->lock);
    }
    if (inbox->taken == inbox->taking.count)
        return false;
    *message = inbox->taking.items[inbox->taken++];
    return true;
}

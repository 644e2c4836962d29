/* A connection to NATS that a dialer keeps up. The library never reconnects by itself: it would not
 * say why it cannot, and would send what it had buffered at a time of its own. */
#ifndef SKORO_NATS_NATS_CLIENT_H
#define SKORO_NATS_NATS_CLIENT_H

#include <nats/nats.h>

#include "adapters/transport/transport.h"

/* The first level of the subjects on which monitors speak to each other. */
#define NATS_OWN_PREFIX "_SKORO"

typedef struct NatsClient NatsClient;

/* The three calls run on the dialer's thread, and each may be null. */
typedef struct {
    natsStatus (*begin)(void *owner, natsConnection *connection); /* may subscribe */
    void (*turn)(void *owner, natsConnection *connection);        /* when woken, and often */
    void (*end)(void *owner);                                     /* after it has closed */
    bool is_prompt;   /* each message is written at once, and none is gathered with the next */
    bool keeps_order; /* across subscriptions; so none of their callbacks may wait */
    bool is_fed;      /* with a message each second; then silence, not a late pong, ends it */
} NatsHooks;

/* HOST:PORT, or several with commas between. */
bool is_nats_address(const char *address);

/* The hooks must outlive it. */
NatsClient *nats_client_open(const Endpoint *endpoint, const NatsHooks *hooks, void *owner,
                             Link *link, Problem *problem);

/* These take null. Once it is stopped, calls that wait on its connection fail. */
void nats_client_stop(NatsClient *client);
void nats_client_close(NatsClient *client);

/* These are safe from any thread. */
void nats_client_wake(NatsClient *client);

/* Null while there is no connection. Any other must be given back soon, though it may close. */
natsConnection *nats_client_borrow(NatsClient *client);
void nats_client_give_back(NatsClient *client);

/* False if there was no connection to send it on. */
bool nats_client_publish(NatsClient *client, const char *subject, Text payload);

/* Call it between unsubscribing and destroying: the library's reader may be about to hand the
 * subscription a message, and holds no reference to it. It waits for the server. */
void nats_await_reader(natsConnection *connection);

/* All three, for one that has no callback. Takes a null subscription. */
void nats_end_subscription(natsConnection *connection, natsSubscription *subscription);

/* Why this thread's last call of the library gave `status`. */
Problem nats_cause(natsStatus status);

/* Whether the server has refused a subscription or a message. It says so only afterwards. */
bool nats_is_denied(natsConnection *connection, Problem *cause);

static inline Message nats_message(const natsMsg *message)
{
    const char *data = natsMsg_GetData(message);
    return (Message){text_of(natsMsg_GetSubject(message)),
                     .payload = {data ? data : "", (size_t)natsMsg_GetDataLength(message)}};
}

#endif

/* A connection to one of several NATS servers, which a dialer keeps up for a source, a sink or a
 * cluster member. libnats's own reconnection is off: it does not report why it fails, and it would
 * send buffered messages at a time that the caller cannot control. */
#ifndef SKORO_NATS_NATS_CLIENT_H
#define SKORO_NATS_NATS_CLIENT_H

#include <nats/nats.h>

#include "adapters/transport/transport.h"

/* The first level of the subjects on which the members of a cluster talk to each other. */
#define NATS_OWN_PREFIX "_SKORO"

typedef struct NatsClient NatsClient;

/* The three hooks run on the dialer's thread, and each may be null. */
typedef struct {
    natsStatus (*begin)(void *owner, natsConnection *connection); /* may subscribe */
    void (*tick)(void *owner, natsConnection *connection);        /* when woken, and every 50 ms */
    void (*end)(void *owner);                                     /* after the connection closed */
    bool is_unbuffered;      /* each message is written at once, without buffering */
    bool keeps_order;        /* across subscriptions, so no callback may block */
    bool expects_heartbeats; /* a message arrives each second, so silence, not a late pong, is a
                                failure */
} NatsHooks;

/* Accepts HOST:PORT, or several of those separated by commas. */
bool is_nats_address(const char *address);

/* The hooks, the owner and the link must outlive the client. */
NatsClient *nats_client_open(const Endpoint *endpoint, const NatsHooks *hooks, void *owner,
                             Link *link, Problem *problem);

/* Stopping closes the connection, so that calls which wait on it fail. Closing also frees the
 * client. */
void nats_client_stop(NatsClient *client);
void nats_client_close(NatsClient *client);

/* Makes the dialer's thread run its periodic hook at once. This and the next three functions are
 * safe from any thread. */
void nats_client_wake(NatsClient *client);

/* Returns null while there is no connection. Otherwise the caller must give the connection back
 * soon, since reconnecting waits for that. The connection may close while it is borrowed. */
natsConnection *nats_client_borrow(NatsClient *client);
void nats_client_give_back(NatsClient *client);

/* Returns false if there is no connection, or if the library refuses the message. */
bool nats_client_publish(NatsClient *client, const char *subject, Text payload);

/* Call this between unsubscribing and destroying a subscription. The library's reader thread may be
 * about to deliver to the subscription, and holds no reference to it. Waits for the server. */
void nats_await_reader(natsConnection *connection);

/* Unsubscribes, awaits the reader, and destroys a subscription that has no callback. The
 * subscription may be null. */
void nats_end_subscription(natsConnection *connection, natsSubscription *subscription);

/* Explains why this thread's last call to the library returned `status`. */
Problem nats_cause(natsStatus status);

/* Whether the server has refused a subscription or a message. The server reports that
 * asynchronously, so the call that was refused has itself succeeded. */
bool nats_is_denied(natsConnection *connection, Problem *cause);

static inline Message nats_message(const natsMsg *message)
{
    const char *data = natsMsg_GetData(message);
    return (Message){text_of(natsMsg_GetSubject(message)),
                     .payload = {data ? data : "", (size_t)natsMsg_GetDataLength(message)}};
}

#endif

/* A bounded queue that passes received messages from libnats's threads to one of the monitor's
 * threads. Taking a message never waits for the library or the server. */
#ifndef SKORO_NATS_NATS_INBOX_H
#define SKORO_NATS_NATS_INBOX_H

#include "nats_client.h"

typedef struct NatsInbox NatsInbox;

/* The inbox signals `wakeup` when a message arrives in an empty queue. Once it holds `max_bytes`, a
 * lossless inbox blocks the subscription, and any other drops new messages. */
NatsInbox *nats_inbox_create(int wakeup, size_t max_bytes, bool is_lossless);

/* Ends the subscriptions first. */
void nats_inbox_destroy(NatsInbox *inbox);

/* Only one thread at a time may subscribe, consume or unsubscribe, and it need not be the thread
 * that takes. All subscriptions must be on one connection. nats_inbox_consume subscribes through
 * JetStream. */
natsStatus nats_inbox_subscribe(NatsInbox *inbox, natsConnection *connection, const char *subject);
natsStatus nats_inbox_consume(NatsInbox *inbox, natsConnection *connection, jsCtx *jetstream,
                              const char *filter, jsSubOptions *options);

/* Ends all subscriptions, and returns once no callback can run. Messages that have arrived can
 * still be taken. Waits for the server, unless the connection is closed. */
void nats_inbox_unsubscribe(NatsInbox *inbox);

/* Returns false if the inbox is empty. The caller destroys the message. A null message marks a
 * point at which messages were dropped. */
bool nats_inbox_take(NatsInbox *inbox, natsMsg **message);

#endif

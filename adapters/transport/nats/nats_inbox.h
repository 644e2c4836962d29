/* Messages on their way from libnats's threads to one of ours, which must never wait for them. */
#ifndef SKORO_NATS_NATS_INBOX_H
#define SKORO_NATS_NATS_INBOX_H

#include "nats_client.h"

typedef struct NatsInbox NatsInbox;

/* It rings `bell` when a message comes after all were taken. Once it holds `room` bytes, it makes
 * the subscription wait if it `is_lossless`, and otherwise drops what comes. */
NatsInbox *nats_inbox_create(int wakeup, size_t max_bytes, bool is_lossless);

/* Takes null. It ends the subscriptions first. */
void nats_inbox_destroy(NatsInbox *inbox);

/* These three are for one thread at a time, which need not be the one that takes. All
 * subscriptions must be on one connection. */
natsStatus nats_inbox_subscribe(NatsInbox *inbox, natsConnection *connection, const char *subject);
natsStatus nats_inbox_consume(NatsInbox *inbox, natsConnection *connection, jsCtx *jetstream,
                              const char *filter, jsSubOptions *options);

/* When it returns, no callback runs any more. What has come can still be taken. It waits for the
 * server, unless the connection is closed. */
void nats_inbox_unsubscribe(NatsInbox *inbox);

/* False if there is none. The message is the caller's to destroy; a null one stands where some were
 * dropped. */
bool nats_inbox_take(NatsInbox *inbox, natsMsg **message);

#endif

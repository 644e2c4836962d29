/* Publishes a batch of messages, and blocks until NATS has confirmed them or a timeout has passed.
 * Each function removes from the batch what was confirmed, and what is too large ever to be sent.
 * The messages that remain may have arrived too. */
#ifndef SKORO_NATS_NATS_BATCH_H
#define SKORO_NATS_NATS_BATCH_H

#include "adapters/transport/send_queue.h"
#include "nats_client.h"

/* The batch is confirmed as a whole, when the server answers a ping after it. */
void nats_batch_send(natsConnection *connection, SendQueue *batch, Link *link);

/* Each message is confirmed when JetStream has stored it. JetStream recognises a duplicate by
 * `sender` and the message's id. */
void nats_batch_store(natsConnection *connection, SendQueue *batch, const char *sender, Link *link);

/* Publishes one message, and does not wait. `id` lets JetStream drop duplicates. `id` and `reply`
 * may be null. */
natsStatus nats_publish(natsConnection *connection, const Message *message, const char *id,
                        const char *reply);

#endif

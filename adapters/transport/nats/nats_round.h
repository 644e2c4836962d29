/* Sends a few messages at once, and waits until NATS has them. */
#ifndef SKORO_NATS_NATS_ROUND_H
#define SKORO_NATS_NATS_ROUND_H

#include "adapters/transport/send_queue.h"
#include "nats_client.h"

/* These take out of `round` what has arrived, or never can. The rest may have arrived too. */
void nats_batch_send(natsConnection *connection, SendQueue *batch, Link *link);

/* Here, only what JetStream has stored has arrived. It drops a copy by `sender` and the parcel's
 * id. */
void nats_batch_store(natsConnection *connection, SendQueue *batch, const char *sender, Link *link);

/* With an id by which a stream tells a copy, unless that is null. `reply` may be null too. */
natsStatus nats_publish(natsConnection *connection, const Message *message, const char *id,
                        const char *reply);

#endif

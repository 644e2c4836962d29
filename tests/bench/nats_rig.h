/* A real NATS server with members on it, and a sender. Any failure ends the program. */
#ifndef SKORO_NATS_RIG_H
#define SKORO_NATS_RIG_H

#include "adapters/event.h"
#include "adapters/transport/nats/nats_client.h"
#include "monitor/demo/local_cluster.h"

typedef struct {
    size_t servers, members, rigs;
    size_t batch; /* samples in a message */
    double rate;
    bool is_mapped;
    const char *rest; /* of the config */
} NatsPlan;

typedef struct {
    NatsPlan plan;
    LocalCluster site;
    natsConnection *connection;
    jsCtx *jetstream;
    natsSubscription *alarms;
} NatsRig;

#define SAMPLES_STREAM "skoro-bench-samples"

void require_nats(natsStatus status, const char *what);

/* It returns once the members share the partitions evenly. */
void nats_rig_open(NatsRig *rig, const char *program, NatsPlan plan);
void nats_rig_close(NatsRig *rig);

static inline pid_t nats_rig_member(const NatsRig *rig, size_t member)
{
    return rig->site.children[rig->plan.servers + member];
}

natsConnection *nats_rig_connect(const NatsRig *rig);

/* Both sides' message number `round` of one rig. With a fault, the system's first sample is far
 * off. */
void nats_rig_send(NatsRig *rig, size_t index, size_t round, bool is_faulty);
void nats_rig_await_acks(NatsRig *rig);

/* Null if none comes in time. */
json_t *next_event(natsSubscription *subscription, double seconds);

/* Until each rig has had a status with so many samples of the system, from whichever member. It
 * gives how many of those were ok. */
size_t nats_rig_await_statuses(NatsRig *rig, size_t samples);

#endif

/* A real NATS server with members on it, and a sender. Any failure ends the program. */
#ifndef SKORO_BENCH_NATS_HARNESS_H
#define SKORO_BENCH_NATS_HARNESS_H

#include "adapters/event.h"
#include "adapters/transport/nats/nats_client.h"
#include "monitor/demo/local_cluster.h"

typedef struct {
    size_t servers, members, rigs;
    size_t batch; /* samples in a message */
    double rate;
    bool is_mapped;
    const char *rest; /* of the config */
} NatsSetup;

typedef struct {
    NatsSetup setup;
    LocalCluster cluster;
    natsConnection *connection;
    jsCtx *jetstream;
    natsSubscription *alarms;
} NatsHarness;

#define SAMPLES_STREAM "skoro-bench-samples"

void require_nats(natsStatus status, const char *what);

/* It returns once the members share the partitions evenly. */
void nats_harness_open(NatsHarness *harness, const char *program, NatsSetup setup);
void nats_harness_close(NatsHarness *harness);

static inline pid_t nats_harness_member(const NatsHarness *harness, size_t member)
{
    return harness->cluster.children[harness->setup.servers + member];
}

natsConnection *nats_harness_connect(const NatsHarness *harness);

/* Both sides' message number `round` of one rig. With a fault, the system's first sample is far
 * off. */
void nats_harness_send(NatsHarness *harness, size_t rig_index, size_t round, bool is_faulty);
void nats_harness_await_acks(NatsHarness *harness);

/* Null if none comes in time. */
json_t *next_event(natsSubscription *subscription, double seconds);

/* Until each rig has had a status with so many samples of the system, from whichever member. It
 * gives how many of those were ok. */
size_t nats_harness_await_statuses(NatsHarness *harness, size_t samples);

#endif

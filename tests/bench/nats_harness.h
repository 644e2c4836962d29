/* Runs real NATS servers and cluster members on loopback, and sends them the samples of many rigs.
 * Any failure ends the program. */
#ifndef SKORO_BENCH_NATS_HARNESS_H
#define SKORO_BENCH_NATS_HARNESS_H

#include "adapters/event.h"
#include "adapters/transport/nats/nats_client.h"
#include "monitor/demo/local_cluster.h"

typedef struct {
    size_t servers, members, rigs;
    size_t batch;     /* samples in a message */
    double rate;      /* samples a second, by their timestamps */
    bool is_mapped;   /* the config's `cluster.mapped` */
    const char *rest; /* the config's other top-level keys */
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

/* Returns once the members own equal numbers of partitions. */
void nats_harness_open(NatsHarness *harness, const char *program, NatsSetup setup);
void nats_harness_close(NatsHarness *harness);

static inline pid_t nats_harness_member(const NatsHarness *harness, size_t member)
{
    return harness->cluster.children[harness->setup.servers + member];
}

natsConnection *nats_harness_connect(const NatsHarness *harness);

/* Sends both sides' message number `round` for one rig. If `is_faulty`, the system's first sample
 * is far outside the tolerance. */
void nats_harness_send(NatsHarness *harness, size_t rig_index, size_t round, bool is_faulty);
void nats_harness_await_acks(NatsHarness *harness);

/* Returns null if no event arrives in time. The caller owns the event. */
json_t *next_event(natsSubscription *subscription, double seconds);

/* Waits until each rig has had a status with `samples` samples of the system, from any member.
 * Returns how many of those statuses were ok. */
size_t nats_harness_await_statuses(NatsHarness *harness, size_t samples);

#endif

/* Runs NATS servers and monitors as child processes on loopback, for the cluster demo and the
 * benchmark. Their configs, logs and stores are in a temporary folder. No child outlives the thread
 * that started it. */
#ifndef SKORO_DEMO_LOCAL_CLUSTER_H
#define SKORO_DEMO_LOCAL_CLUSTER_H

#include <sys/types.h>

#include "adapters/base/names.h"
#include "adapters/transport/address.h"

enum { MAX_SERVERS = 3, MAX_CHILDREN = 32, PORTS_PER_SERVER = 3 };

typedef struct {
    char *folder;
    Names names;                  /* in step with `children` */
    pid_t children[MAX_CHILDREN]; /* servers first; 0 once a child has ended */
    size_t server_count;
    AddressText addresses[MAX_SERVERS];               /* for clients */
    SocketAddress http_addresses[MAX_SERVERS];        /* for the servers' own reports */
    int reservations[PORTS_PER_SERVER * MAX_SERVERS]; /* sockets that hold the ports */
} LocalCluster;

/* Starts servers named server-1 and so on, as one JetStream cluster, and does not wait for them.
 * `settings` is added to each server's config. Call local_cluster_close even if this fails. */
bool local_cluster_open(LocalCluster *cluster, const char *server_program, size_t servers,
                        const char *settings, Problem *problem);
void local_cluster_close(LocalCluster *cluster);

/* Whether every server is in JetStream's meta group, which the cluster needs to outlive one of
 * them. nats-server 2.10 now and then leaves a new server out for good; then close the cluster and
 * open another. */
bool local_cluster_is_formed(const LocalCluster *cluster);

/* `program` is the path of skoro, and `config` the text of a config. */
bool local_cluster_start_monitor(LocalCluster *cluster, const char *program, const char *name,
                                 const char *config, Problem *problem);

/* Sends SIGKILL to the child with this index, and waits for it. */
void local_cluster_kill(LocalCluster *cluster, size_t child);

/* Returns false if a child has ended by itself. The problem quotes the last line of its log. */
bool local_cluster_is_running(LocalCluster *cluster, Problem *problem);

#endif

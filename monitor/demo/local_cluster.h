/* NATS servers and monitors as child processes on loopback, with their files in a private folder.
 * None outlives the thread that started it. */
#ifndef SKORO_DEMO_LOCAL_CLUSTER_H
#define SKORO_DEMO_LOCAL_CLUSTER_H

#include <sys/types.h>

#include "adapters/base/names.h"
#include "adapters/transport/address.h"

enum { MAX_SERVERS = 3, MAX_CHILDREN = 32, PORTS_PER_SERVER = 3 };

typedef struct {
    char *folder;
    Names names;                  /* in step with `children` */
    pid_t children[MAX_CHILDREN]; /* the servers come first; 0 once one has been killed */
    size_t server_count;
    AddressText addresses[MAX_SERVERS];
    SocketAddress http_addresses[MAX_SERVERS]; /* where each server answers HTTP */
    int reservations[PORTS_PER_SERVER *
                     MAX_SERVERS]; /* sockets that keep the servers' ports free */
} LocalCluster;

/* Starts servers named server-1 and so on, as one JetStream cluster, with further `settings`. Close
 * it whatever the result. */
bool local_cluster_open(LocalCluster *cluster, const char *server_program, size_t servers,
                        const char *settings, Problem *problem);
void local_cluster_close(LocalCluster *cluster);

/* Whether every server is in JetStream's meta group, which the cluster needs to outlive one of
 * them. nats-server 2.10 now and then leaves a new server out for good; then close the cluster and
 * open another. */
bool local_cluster_is_formed(const LocalCluster *cluster);

bool local_cluster_start_monitor(LocalCluster *cluster, const char *program, const char *name,
                                 const char *config, Problem *problem);

/* By SIGKILL. */
void local_cluster_kill(LocalCluster *cluster, size_t child);

/* False, with its last words, if a child has ended by itself. */
bool local_cluster_is_running(LocalCluster *cluster, Problem *problem);

#endif

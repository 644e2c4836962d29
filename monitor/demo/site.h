/* NATS servers and monitors as child processes on loopback, with their files in a private folder.
 * None outlives the thread that started it. */
#ifndef SKORO_DEMO_SITE_H
#define SKORO_DEMO_SITE_H

#include <sys/types.h>

#include "adapters/base/names.h"
#include "adapters/transport/address.h"

enum { MOST_SERVERS = 3, MOST_CHILDREN = 32 };

typedef struct {
    char *folder;
    Names names;                   /* in step with `children` */
    pid_t children[MOST_CHILDREN]; /* the servers come first; 0 once one has been killed */
    size_t server_count;
    AddressText addresses[MOST_SERVERS];
    int reservations[2 * MOST_SERVERS]; /* sockets that keep the servers' ports free */
} Site;

/* Starts servers named server-1 and so on, as one JetStream cluster, with further `settings`. Close
 * it whatever the result. */
bool site_open(Site *site, const char *server_program, size_t servers, const char *settings,
               Problem *problem);
void site_close(Site *site);

bool site_start_monitor(Site *site, const char *program, const char *name, const char *config,
                        Problem *problem);

/* By SIGKILL. */
void site_kill(Site *site, size_t child);

/* False, with its last words, if a child has ended by itself. */
bool site_is_well(Site *site, Problem *problem);

#endif

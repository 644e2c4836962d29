/* Who is alive, and who holds what, by the beats that the members send each other. Beats need no
 * leader among the servers, so an election is nobody's death. The roster only says what is worth
 * trying: a partition's record settles who owns it. It has no socket or clock. */
#ifndef SKORO_MEMBERSHIP_PEERS_H
#define SKORO_MEMBERSHIP_PEERS_H

#include "adapters/os/unique_id.h"
#include "monitor/config/config.h"

/* From the weakest to the best, also as letters. */
typedef enum {
    HOLD_NONE = '-',
    HOLD_WANTED = '?',
    HOLD_OWNED = 'o', /* but its checks have not reached the present */
    HOLD_WATCHED = 'w',
} Hold;

typedef struct {
    UniqueId id;
    char *name;
    uint64_t generation; /* of the charter that admitted it, or 0 */
    char *holds;         /* a Hold for each partition */
    size_t partitions, rigs;
    bool is_leaving, has_left;
    double received_at;
} Peer;

typedef struct {
    size_t partitions;
    double lease;
    Peer self, *others;
    size_t count;
    double confirmed_sent_at; /* when it sent the last beat that has come back; or -INFINITY */
    double steady_since;      /* they have come back without a break */
    uint64_t lease_epoch;     /* it rises whenever the lease has run out */
    bool has_newcomer;        /* a newcomer has not heard of it */
    double *owned_at;         /* when each partition was last known to have an owner */
} Peers;

void peers_init(Peers *peers, const ClusterConfig *config, const char *name);
void peers_free(Peers *peers);

double peers_heartbeat_interval(const Peers *peers);
void peers_write_heartbeat(const Peers *peers, double now, Buffer *heartbeat);

/* Its own too. Give them in their order. */
void peers_receive(Peers *peers, Text heartbeat, double now);

/* Until then, no other member takes it for dead. */
double peers_lease_end(const Peers *peers);

/* Whether it has listened for long enough to have heard every member that is alive. */
bool peers_knows_all(const Peers *peers);

/* The first is itself. Null for one that is not admitted under its own charter. */
const Peer *peers_member(const Peers *peers, size_t index);

/* The best hold that any member has. */
Hold peers_hold(const Peers *peers, size_t partition);

/* Whether a record's owner has died, or has let it go. */
bool peers_has_given_up(const Peers *peers, const char *id, size_t partition);

/* How many partitions it should have. */
size_t peers_quota(const Peers *peers);

/* Marks as wanted the partitions that it should now claim. */
void peers_assign_partitions(Peers *peers, double now);

#endif

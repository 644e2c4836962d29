/* Tracks which members are alive and which partitions each holds, from the heartbeats that they
 * send each other, and picks the partitions that this member should claim. That is only advice: a
 * partition's record decides who owns it.
 *
 * Heartbeats are plain NATS messages and need no JetStream leader, so an election among the servers
 * does not look like a death. A member declares a peer dead only while it receives its own
 * heartbeats, which proves that its connection works. This module has no socket or clock. */
#ifndef SKORO_MEMBERSHIP_PEERS_H
#define SKORO_MEMBERSHIP_PEERS_H

#include "adapters/os/unique_id.h"
#include "monitor/config/config.h"

/* A member's hold on a partition, as a character in its heartbeat. A stronger hold is greater. */
typedef enum {
    HOLD_NONE = '-',
    HOLD_WANTED = '?',  /* the member is claiming the partition, or must confirm that it owns it */
    HOLD_OWNED = 'o',   /* it owns the partition, but is behind, letting go or in dispute */
    HOLD_WATCHED = 'w', /* it owns the partition, and its checks have had the latest samples */
} Hold;

typedef struct {
    UniqueId id;
    char *name;
    uint64_t generation; /* of the cluster spec that admitted the peer, or 0 */
    char *holds;         /* a string with a Hold for each partition */
    size_t partitions, rigs;
    bool is_leaving;    /* it is handing its partitions over */
    bool has_left;      /* this is its last heartbeat */
    double received_at; /* of its last heartbeat */
} Peer;

typedef struct {
    size_t partitions;
    double lease; /* seconds */
    Peer self, *others;
    size_t count;             /* of the others */
    double confirmed_sent_at; /* when the last own heartbeat to come back was sent; or -INFINITY */
    double steady_since;      /* own heartbeats have come back without a break since then */
    uint64_t lease_epoch;     /* rises whenever the lease is renewed after it has run out */
    bool has_newcomer;        /* a new peer has yet to receive this member's heartbeat */
    double *owned_at;         /* when each partition was last known to have an owner */
} Peers;

void peers_init(Peers *peers, const ClusterConfig *config, const char *name);
void peers_free(Peers *peers);

double peers_heartbeat_interval(const Peers *peers);
void peers_write_heartbeat(const Peers *peers, double now, Buffer *heartbeat);

/* Pass every heartbeat in the order of arrival, including this member's own. */
void peers_receive(Peers *peers, Text heartbeat, double now);

/* Until this time, no other member can declare this one dead. */
double peers_lease_end(const Peers *peers);

/* Whether this member has listened for long enough to know every member that is alive. */
bool peers_knows_all(const Peers *peers);

/* Index 0 is this member, and 1 to `count` are the others. Returns null for a peer that is not
 * admitted under the same cluster spec as this member. */
const Peer *peers_member(const Peers *peers, size_t index);

/* The strongest hold that any member has on the partition. */
Hold peers_hold(const Peers *peers, size_t partition);

/* Whether the member with this id is known to be dead, or to hold the partition no longer. */
bool peers_has_given_up(const Peers *peers, const char *id, size_t partition);

/* How many partitions this member should own. */
size_t peers_quota(const Peers *peers);

/* Sets HOLD_WANTED in `self.holds` for each partition that this member should claim now. */
void peers_assign_partitions(Peers *peers, double now);

#endif

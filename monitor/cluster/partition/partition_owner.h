/* A partition, from when this member claims it until it lets it go or loses it. */
#ifndef SKORO_PARTITION_PARTITION_OWNER_H
#define SKORO_PARTITION_PARTITION_OWNER_H

#include "dispatch.h"
#include "monitor/cluster/jetstream/servers.h"
#include "monitor/cluster/jetstream/store.h"
#include "monitor/cluster/membership/cluster_spec.h"
#include "monitor/cluster/membership/peers.h"
#include "monitor/live/runtime.h"

typedef struct PartitionOwner PartitionOwner;

/* What a member's holdings have in common. */
typedef struct {
    Runtime *runtime;
    Servers *servers;
    WorkQueue *jobs;
    Dispatch *dispatch;
    const Peers *peers;
    ClusterSpec spec;
    bool is_outdated; /* a holding sets it on finding the record of later terms */
    Problem refusal;  /* or this, on finding one of a later version */
} OwnerShared;

typedef enum {
    OWNER_CLAIMED,
    OWNER_OWNED,
    OWNER_RELEASED, /* it takes no more samples, and writes its last record */
    OWNER_ENDED,
} OwnerPhase;

PartitionOwner *partition_owner_claim(OwnerShared *shared, size_t partition);

/* Once it is over, or the jobs have stopped. Takes null. */
void partition_owner_destroy(PartitionOwner *owner);

/* Takes back its job, and sends the next. */
void partition_owner_tick(PartitionOwner *owner, double now);
void partition_owner_release(PartitionOwner *owner);

OwnerPhase partition_owner_phase(const PartitionOwner *owner);

/* Whether it has written its record since anybody could have taken it. */
bool partition_owner_is_confirmed(const PartitionOwner *owner, double now);

/* And is not letting it go, and no other member says that it is theirs. */
bool partition_owner_is_undisputed(const PartitionOwner *owner, double now);

/* Null until it is owned. */
PartitionState *partition_owner_state(const PartitionOwner *owner);
EventLog *partition_owner_log(PartitionOwner *owner);

/* Null unless its last job failed. */
const char *partition_owner_trouble(const PartitionOwner *owner);

#endif

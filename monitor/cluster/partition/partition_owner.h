/* This member's ownership of one partition, from the claim until the partition is released or lost.
 * The owner fetches the partition's record, writes its own id into it, and then runs the
 * partition's checks and keeps the record up to date.
 *
 * An event is first stored in the record, then published, and then counted as published. So only
 * the true owner can emit an event, and a successor knows which are left to publish. Every call is
 * made on the loop; the record is read and written by jobs. */
#ifndef SKORO_PARTITION_PARTITION_OWNER_H
#define SKORO_PARTITION_PARTITION_OWNER_H

#include "dispatch.h"
#include "monitor/cluster/jetstream/servers.h"
#include "monitor/cluster/jetstream/store.h"
#include "monitor/cluster/membership/cluster_spec.h"
#include "monitor/cluster/membership/peers.h"
#include "monitor/live/runtime.h"

typedef struct PartitionOwner PartitionOwner;

/* What all owners in one member share. It must outlive them. */
typedef struct {
    Runtime *runtime;
    Servers *servers;
    WorkQueue *jobs;
    Dispatch *dispatch;
    const Peers *peers;
    ClusterSpec spec;
    bool is_outdated; /* set by an owner that finds a record of a later generation of the spec */
    Problem refusal;  /* set by an owner that finds a record in the format of a later release */
} OwnerShared;

typedef enum {
    OWNER_CLAIMING,  /* fetching the record, or writing it for the first time */
    OWNER_ACTIVE,    /* checking the partition's samples */
    OWNER_RELEASING, /* taking no more samples, and writing the final record */
    OWNER_ENDED,     /* the claim has failed, or the partition is handed over or lost */
} OwnerPhase;

PartitionOwner *partition_owner_claim(OwnerShared *shared, size_t partition);

/* Call this only in OWNER_ENDED, or once the jobs have stopped. */
void partition_owner_destroy(PartitionOwner *owner);

/* Collects the result of the last job, and queues the next if one is needed. */
void partition_owner_tick(PartitionOwner *owner, double now);

/* Begins to hand the partition over. Keep ticking the owner until it has ended. */
void partition_owner_release(PartitionOwner *owner);

OwnerPhase partition_owner_phase(const PartitionOwner *owner);

/* Whether the lease holds, and the owner has written the record since the lease last ran out. Then
 * no other member can have taken the partition. */
bool partition_owner_is_confirmed(const PartitionOwner *owner, double now);

/* Whether the owner is confirmed, is not releasing the partition, and no other member's heartbeat
 * says that it owns the partition too. Only then may the rigs' statuses be shown. */
bool partition_owner_is_undisputed(const PartitionOwner *owner, double now);

/* Null until the claim has succeeded. */
PartitionState *partition_owner_state(const PartitionOwner *owner);
EventLog *partition_owner_log(PartitionOwner *owner);

/* Why the last job failed; null if it succeeded. */
const char *partition_owner_trouble(const PartitionOwner *owner);

/* The limit for which JetStream has refused the record, until a record is stored; or null. */
const char *partition_owner_shortage(const PartitionOwner *owner);

#endif

/* A checkpoint for each rig of a partition: the position in the stream of samples from which a
 * successor must replay the rig, and the saved state of the rig's streams and runs at that
 * position. A stream that all rigs share has checkpoints of its own.
 *
 * A newer checkpoint replaces the one in use once the rig's checks depend on nothing before it, or
 * else in time before the servers drop the messages that the old one needs. */
#ifndef SKORO_PARTITION_CHECKPOINTS_H
#define SKORO_PARTITION_CHECKPOINTS_H

#include "monitor/cluster/jetstream/stream_clock.h"
#include "monitor/live/rigs/fleet.h"

typedef struct Checkpoints Checkpoints;

/* `part` has the partition's rigs. No message up to the seq `start` needs a replay. */
Checkpoints *checkpoints_create(const Config *config, Fleet *part, uint64_t start);
void checkpoints_destroy(Checkpoints *checkpoints);

/* Read only into checkpoints that are newly created. The rigs then wait for checkpoints_restore. */
void checkpoints_serialize(Checkpoints *checkpoints, SavedState *saved);

/* The seq of the first message that a replay needs, or `limit` if that is earlier. */
uint64_t checkpoints_first(const Checkpoints *checkpoints, uint64_t limit);

/* Adds to the fleet each waiting rig whose checkpoint is at or before `seq`. Returns false if a
 * saved state is damaged. */
bool checkpoints_restore(Checkpoints *checkpoints, uint64_t seq, double now);

/* Whether the rig is known, and does not wait to be restored. */
bool checkpoints_has(const Checkpoints *checkpoints, Text rig);

/* Call this when the message at `position` has brought a new rig into the fleet. */
void checkpoints_add(Checkpoints *checkpoints, Text rig, StreamPosition position);
void checkpoints_remove(Checkpoints *checkpoints, Text rig);

/* Whether a replay of the rig needs any message up to `seq`. */
bool checkpoints_need(const Checkpoints *checkpoints, Text rig, uint64_t seq);

/* Moves every checkpoint to `position`, where a stream that was created anew begins. */
void checkpoints_reset(Checkpoints *checkpoints, StreamPosition position);

/* Every rig, in the order in which they are saved. */
const Names *checkpoints_rigs(const Checkpoints *checkpoints);

/* The seconds between two calls of checkpoints_tick. */
double checkpoints_interval(const Config *config);

/* Takes new checkpoints, and retires old ones. Call this just before the message at `position` is
 * taken. */
void checkpoints_tick(Checkpoints *checkpoints, StreamPosition position, double now);

#endif

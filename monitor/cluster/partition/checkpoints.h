/* For each rig of a partition, the place in the stream of samples from which a successor must
 * replay it, and a memo of where its streams stood there. A bookmark moves on once the rig's checks
 * need nothing from before the next; or else before the servers drop what follows it. */
#ifndef SKORO_PARTITION_CHECKPOINTS_H
#define SKORO_PARTITION_CHECKPOINTS_H

#include "monitor/cluster/jetstream/stream_clock.h"
#include "monitor/live/rigs/fleet.h"

typedef struct Checkpoints Checkpoints;

/* `start` is the last message that is none of its business. */
Checkpoints *checkpoints_create(const Config *config, Fleet *part, uint64_t start);
void checkpoints_destroy(Checkpoints *checkpoints);

/* Read it only into one that is new. Its rigs then wait to be restored. */
void checkpoints_serialize(Checkpoints *checkpoints, SavedState *saved);

/* The first message that any rig needs, or `otherwise` if that is earlier. */
uint64_t checkpoints_first(const Checkpoints *checkpoints, uint64_t limit);

/* Adds to the fleet each rig that needs message `seq`. False if a memo is damaged.
 */
bool checkpoints_restore(Checkpoints *checkpoints, uint64_t seq, double now);

/* Whether it has the rig, and that does not wait to be restored. */
bool checkpoints_has(const Checkpoints *checkpoints, Text rig);

/* The fleet has got this rig with the message at `place`. */
void checkpoints_add(Checkpoints *checkpoints, Text rig, StreamPosition position);
void checkpoints_remove(Checkpoints *checkpoints, Text rig);

/* Whether the rig needs a message up to `seq`. */
bool checkpoints_need(const Checkpoints *checkpoints, Text rig, uint64_t seq);

/* The stream has begun again at `place`, and has nothing that a bookmark points to. */
void checkpoints_reset(Checkpoints *checkpoints, StreamPosition position);

/* Every rig, in the order of the memo. */
const Names *checkpoints_rigs(const Checkpoints *checkpoints);

/* Call it this often, just before the message at `place` is taken. */
double checkpoints_interval(const Config *config);
void checkpoints_tick(Checkpoints *checkpoints, StreamPosition position, double now);

#endif

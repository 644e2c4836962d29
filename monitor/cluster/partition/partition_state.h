/* One partition's rigs, in the hands of this member. It goes on from a predecessor's memo: it
 * replays in silence what that had decided, takes over its alarms, and then gives events itself.
 * Like the fleet, it has no socket or thread, and its clock is in the messages. */
#ifndef SKORO_PARTITION_PARTITION_STATE_H
#define SKORO_PARTITION_PARTITION_STATE_H

#include "event_log.h"
#include "monitor/cluster/jetstream/stream_clock.h"
#include "monitor/live/rigs/router.h"

typedef struct PartitionState PartitionState;

/* All that it points to must outlive the share. */
typedef struct {
    const Config *config;
    Fleet *whole_fleet;
    Router *router;
    CheckListener listener; /* hears all but the alarms */
    EventLog *log;
    void (*forget)(void *context, const char *rig); /* with the listener's context; may be null */
} PartitionStateSetup;

/* `decided` is the last message that the memo accounts for. The memo may be empty. */
PartitionState *partition_state_create(const PartitionStateSetup *setup, StreamPosition decided,
                                       Text saved);

/* Takes null. */
void partition_state_destroy(PartitionState *state);

/* The last message that it has had, or does not need. */
uint64_t partition_state_last_seq(const PartitionState *state);

/* What its successor is to be given as `decided`. */
StreamPosition partition_state_decided(const PartitionState *state);

/* How often, by the stream's time, partition_state_skip must come at the least. Two times in one
 * such step give the same number. */
double partition_state_step_of(const Config *config, double time);

/* These take messages in their order, and pass over those that it has had. Neither may be called
 * while the fleet is behind. The first is for a message that is another's, or no sample. */
void partition_state_skip(PartitionState *state, StreamPosition position);
void partition_state_take(PartitionState *state, StreamPosition position, const Message *message,
                          const bool sides[2], Text rig);

/* The servers no longer have the messages before this one, which is not the next. */
void partition_state_lose_before(PartitionState *state, StreamPosition position);

/* Lets the checks that are behind use what has been granted. */
void partition_state_resume(PartitionState *state);

/* No message will follow, so the incidents that wait for their aftermath are given out. */
void partition_state_flush_incidents(PartitionState *state);

/* Whether the replay is over. Only then are its rigs in the whole fleet, and can it write a memo.
 */
bool partition_state_is_live(const PartitionState *state);

/* Whether its rigs or bookmarks have changed since its last memo. */
bool partition_state_has_changed(const PartitionState *state);

/* Not while the fleet is behind. */
void partition_state_save(PartitionState *state, Buffer *written);

/* The servers have that memo now. */
void partition_state_note_stored(PartitionState *state);

/* Whether the rig may be shown as ok. Not while no successor would know of it, nor while it may be
 * silent only because the servers were away. */
bool partition_state_may_show_ok(const PartitionState *state, const char *rig);

/* On the clock of its checks; NaN at first. */
double partition_state_now(const PartitionState *state);

#endif

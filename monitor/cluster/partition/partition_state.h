/* The rigs of one partition and their checks, between the dispatch and the partition's event log.
 * This module makes a takeover seamless. It restores each rig from a checkpoint in the
 * predecessor's saved state, and replays the messages that the predecessor had already checked,
 * emitting no events. At the first new message it restores the predecessor's alarms and goes live.
 *
 * Like the fleet, it has no socket or thread. Its clock follows the times of the messages. */
#ifndef SKORO_PARTITION_PARTITION_STATE_H
#define SKORO_PARTITION_PARTITION_STATE_H

#include "event_log.h"
#include "monitor/cluster/jetstream/stream_clock.h"
#include "monitor/live/rigs/router.h"

typedef struct PartitionState PartitionState;

/* All that the setup points to must outlive the partition state. */
typedef struct {
    const Config *config;
    Fleet *whole_fleet; /* the member's, of which this partition's rigs are a part */
    Router *router;
    CheckListener listener; /* receives incidents, compared spans and runs */
    EventLog *log;          /* receives the alarms */
    /* Called with the listener's context when a silent rig is dropped. May be null. */
    void (*forget)(void *context, const char *rig);
} PartitionStateSetup;

/* `decided` is the last message that the saved state accounts for. The saved state may be empty. If
 * it is damaged, the rigs get a gap alarm. */
PartitionState *partition_state_create(const PartitionStateSetup *setup, StreamPosition decided,
                                       Text saved);
void partition_state_destroy(PartitionState *state);

/* The partition needs the messages after this seq. */
uint64_t partition_state_last_seq(const PartitionState *state);

/* The `decided` that goes with a state saved now. */
StreamPosition partition_state_decided(const PartitionState *state);

/* Divides the stream's time into steps, and returns the number of the step that holds `time`. The
 * checks are ticked at the first message of each step, so every partition must get that message. */
double partition_state_step_of(const Config *config, double time);

/* Pass these two the messages in order, and never while the fleet is behind. They ignore a message
 * that the partition has already had. partition_state_skip only advances the clock, for a marker or
 * another partition's sample. In partition_state_take, `sides` says which sides the message is for,
 * and `rig` has no data if its topic names no rig. */
void partition_state_skip(PartitionState *state, StreamPosition position);
void partition_state_take(PartitionState *state, StreamPosition position, const Message *message,
                          const bool sides[2], Text rig);

/* Reports that the servers have dropped messages that the partition needs, up to but not including
 * `position`. The rigs that may have lost samples get a gap alarm. */
void partition_state_lose_before(PartitionState *state, StreamPosition position);

/* Says that the servers may have refused samples, for lack of room, before the message with this
 * seq. If the partition has not got that far, every rig gets a gap alarm, and until it has, a long
 * step between two samples counts as lost time. Call this every few hundredths of a second. */
void partition_state_note_refusals(PartitionState *state, uint64_t before_seq);

/* Lets the checks that are behind use the work that has been granted. */
void partition_state_resume(PartitionState *state);

/* Emits the incidents that still wait for later samples. Call this when no message will follow. */
void partition_state_flush_incidents(PartitionState *state);

/* Whether the replay is over. Only then are the rigs in the whole fleet, and can the state be
 * saved. */
bool partition_state_is_live(const PartitionState *state);

/* Whether the set of rigs or their checkpoints have changed since the state was last saved. */
bool partition_state_has_changed(const PartitionState *state);

/* Do not call this while the fleet is behind. */
void partition_state_save(PartitionState *state, Buffer *written);

/* Notes that the servers have stored the state that was last saved. */
void partition_state_note_stored(PartitionState *state);

/* False while the rig is in no stored record, since a successor would not know of it. Also false
 * just after an outage of the servers, until the rig has sent again. */
bool partition_state_may_show_ok(const PartitionState *state, const char *rig);

/* The time on the clock of the partition's checks; NaN before the first message. */
double partition_state_now(const PartitionState *state);

#endif

/* The rigs that a monitor watches. The router asks the fleet for a message's stream, which adds the
 * rig if it is new. Without {rig} in a topic there is just one rig, with no name. A fleet belongs
 * to the loop's thread, and has no socket or clock: `now` is the caller's, in seconds.
 *
 * A standalone monitor opens the whole fleet. A cluster member creates a part for each of its
 * partitions instead, and the whole fleet only lists the rigs of the parts that are shown. */
#ifndef SKORO_RIGS_FLEET_H
#define SKORO_RIGS_FLEET_H

#include "rig.h"

typedef struct Fleet Fleet;

/* Creates a fleet with no rigs or streams. The config's checks must be expanded, and the config
 * must outlive the fleet. `wakeup` is for a model, as in shared_model_start. */
Fleet *fleet_create(const Config *config, int wakeup, Problem *problem);

/* Destroy a fleet's parts before the fleet. */
void fleet_destroy(Fleet *fleet);

/* Lets the whole fleet take samples itself, and adds the rigs that the config expects. */
bool fleet_open(Fleet *fleet, CheckListener listener, double now, Problem *problem);

/* The alternative to fleet_open. Each part has its own rigs, limit, shared streams and clock. */
Fleet *fleet_create_part(Fleet *whole, CheckListener listener);

/* Lists the part's rigs, and any that it adds later, in the whole fleet too. */
void fleet_show_part(Fleet *part);

/* Adds a rig, with the arguments of rig_create. The name must be new, and is empty if the config
 * has no {rig}. */
Rig *fleet_add(Fleet *fleet, Text name, double awaited_since, SavedState *saved);

const StreamBinding *fleet_binding(const Fleet *fleet, SkoroSide side);
SideLog *fleet_side_log(Fleet *fleet, SkoroSide side);

/* The stream of this rig and side. It adds the rig if that is new. The result is null if the rig is
 * refused, which counts as a rejection, or is not in `rigs.names`. If `rig.data` is null, the
 * result is the stream that all rigs share, or that of the one unnamed rig, or null. */
Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now);

/* The same, but it adds no rig. */
Stream *fleet_find_stream(const Fleet *fleet, SkoroSide side, Text rig);

size_t fleet_count(const Fleet *fleet);

/* These return null if there is no such rig. The one rig of a config without {rig} has a null
 * name. */
Rig *fleet_rig(const Fleet *fleet, size_t index);
Rig *fleet_find(const Fleet *fleet, const char *name);

/* The name of a rig that was refused in the last minute for being over the limit, or null. */
const char *fleet_refused(const Fleet *fleet, double now);

/* Calls timeline_note_backlog for each rig. With NaN for `now`, an earlier backlog stops counting
 * as the cause of missing samples. */
void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now);

/* Calls timeline_note_outage for every stream. */
void fleet_note_outage(Fleet *fleet, double now);

/* Call this every few hundredths of a second. `behind_since` is as in TickContext. */
void fleet_tick(Fleet *fleet, double now, double behind_since);

/* The same, but of the rigs only those whose index leaves `share` when divided by `shares`. */
void fleet_tick_share(Fleet *fleet, size_t share, size_t shares, double now, double behind_since);

/* Adds to every check's budget of work, and resumes the checks that had used theirs up. */
void fleet_grant(Fleet *fleet, int64_t work);

/* Only resumes the checks. A part that is not shown needs this, since fleet_grant on the whole
 * fleet does not reach its rigs. */
void fleet_resume(Fleet *fleet);

/* Whether any check waits for work to be granted. */
bool fleet_is_behind(const Fleet *fleet);

/* Collects the rows of each rig's model, and posts its next steps. True if more rows are due. */
bool fleet_step_models(Fleet *fleet, double now);

/* To stop, call fleet_end_input, then fleet_step_models until the models have caught up, and then
 * fleet_finish, which reports the verdicts of the last runs. */
void fleet_end_input(Fleet *fleet);
void fleet_finish(Fleet *fleet);

/* Removes one rig that has been silent for `forget_after`, after ending its runs and clearing its
 * alarms, and copies its name. False if there is no such rig. */
bool fleet_forget_one(Fleet *fleet, double now, char name[MAX_RIG_NAME_LENGTH + 1]);

#endif

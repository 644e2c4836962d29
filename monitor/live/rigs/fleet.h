/* The rigs that a monitor watches. Without {rig} in a topic there is just one, with no name. Like
 * all that it holds, it has no socket, thread or clock. */
#ifndef SKORO_RIGS_FLEET_H
#define SKORO_RIGS_FLEET_H

#include "rig.h"

typedef struct Fleet Fleet;

/* The config's checks must be expanded, and it must outlive the fleet. `bell` is for a model, as
 * in shared_model_start. It has no rig or stream yet. */
Fleet *fleet_create(const Config *config, int wakeup, Problem *problem);

/* Takes null. Its parts go first. */
void fleet_destroy(Fleet *fleet);

/* Has it take samples itself, and adds the rigs that the config expects. */
bool fleet_open(Fleet *fleet, CheckListener listener, double now, Problem *problem);

/* Or else parts of it take them, each with its own rigs, limit, shared streams and clock. The whole
 * has the rigs of those that are shown. */
Fleet *fleet_create_part(Fleet *whole, CheckListener listener);
void fleet_show_part(Fleet *part);

/* As rig_create. The name must be new; it is empty where there are no rigs. */
Rig *fleet_add(Fleet *fleet, Text name, double awaited_since, SavedState *saved);

const StreamBinding *fleet_binding(const Fleet *fleet, SkoroSide side);
SideLog *fleet_side_log(Fleet *fleet, SkoroSide side);

/* Adds the rig if it is new. Null, and counted, if it is refused. A `rig` with no data gives the
 * stream that all rigs share, if there is one. */
Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now);

size_t fleet_count(const Fleet *fleet);

/* These are null if there is none. The only rig of a monitor without rigs has a null name. */
Rig *fleet_rig(const Fleet *fleet, size_t index);
Rig *fleet_find(const Fleet *fleet, const char *name);

/* The name of a rig that was lately refused for being over the limit, or null. */
const char *fleet_refused(const Fleet *fleet, double now);

/* With NaN for `now`, an earlier backlog no longer explains what goes missing. */
void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now);

/* As timeline_note_outage. */
void fleet_note_outage(Fleet *fleet, double now);

/* Call it every few hundredths of a second. `behind_since` is as in an Outlook. */
void fleet_tick(Fleet *fleet, double now, double behind_since);

/* Adds to every check's budget, and lets those that are behind use it. */
void fleet_grant(Fleet *fleet, int64_t work);

/* The second half of that, for a part that is not shown. */
void fleet_resume(Fleet *fleet);
bool fleet_is_behind(const Fleet *fleet);

/* Takes what each rig's model has computed, and asks for more. True if any is still to come. */
bool fleet_step_models(Fleet *fleet, double now);

/* No sample will follow; and then, once the models have caught up, no row. */
void fleet_end_input(Fleet *fleet);
void fleet_finish(Fleet *fleet);

/* Ends the runs and clears the alarms of a rig that has been silent for `forget_after`, and drops
 * it. False if there is none. */
bool fleet_forget_one(Fleet *fleet, double now, char name[MAX_RIG_NAME_LENGTH + 1]);

#endif

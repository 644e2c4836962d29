/* The cluster demo's subscriber. It learns each rig's monitor, state and alarms from the published
 * events alone, as a user would, and at the end compares the alarms with the injected faults.
 * Monitors are numbered from 1, and times are those of the simulation. */
#ifndef SKORO_DEMO_OBSERVER_H
#define SKORO_DEMO_OBSERVER_H

#include "plant.h"

enum { DEMO_MONITORS = 3 };

#define MONITOR_PREFIX "monitor-"

typedef struct {
    double from, until; /* both 0 if the rig has no fault */
    const char *when;   /* describes the moment; null if the rig has no fault */
} PlantedFault;

typedef struct {
    PlantedFault fault;
    size_t monitor;               /* that emitted the rig's last status; or 0 */
    double ok_at;                 /* the time in the last status, if that was ok; or 0 */
    size_t raised, cleared;       /* counts of the events of distance alarms */
    size_t raised_by, cleared_by; /* monitors */
    double detected_at;
} RigHistory;

typedef struct {
    RigHistory rigs[PLANT_RIGS];
    bool has_reported[DEMO_MONITORS + 1]; /* by the monitor's number */
    double latest;                        /* the latest time in any status */
    size_t other_alarms, duplicates;
    Names seen; /* the partition and seq of each alarm event */
} Observer;

/* The callback of a Receiver, whose context is the observer. It prints each alarm. */
void observer_receive(void *context, const Message *message);

/* With a `monitor` of 0, this counts the rigs that have had no status yet. */
size_t observer_count_rigs(const Observer *observer, size_t monitor);

/* Whether every rig is ok beyond `time`, and every distance alarm has been cleared. */
bool observer_sees_all_ok(const Observer *observer, double time);

/* Prints a table of the faults. Returns true if each was alarmed once and there was no other
 * alarm. */
bool observer_conclude(const Observer *observer);

#endif

/* What a subscriber to the cluster demo has seen, by the events alone. */
#ifndef SKORO_DEMO_OBSERVER_H
#define SKORO_DEMO_OBSERVER_H

#include "plant.h"

enum { DEMO_MONITORS = 3 };

#define MONITOR_PREFIX "monitor-"

typedef struct {
    double from, until; /* both 0 if it has none */
    const char *when;   /* in words */
} PlantedFault;

typedef struct {
    PlantedFault fault;
    size_t monitor; /* that last gave its status, from 1; or 0 */
    double ok_at;   /* the time up to which its last status was ok; or 0 */
    size_t raised, cleared, raised_by, cleared_by;
    double detected_at;
} RigHistory;

typedef struct {
    RigHistory rigs[PLANT_RIGS];
    bool has_reported[DEMO_MONITORS + 1];
    double latest; /* the time of any status */
    size_t other_alarms, duplicates;
    Names seen; /* the partition and seq of each alarm event */
} Observer;

/* For a Receiver. It prints each alarm. */
void observer_receive(void *context, const Message *message);

size_t observer_count_rigs(const Observer *observer, size_t monitor);
bool observer_sees_all_ok(const Observer *observer, double time);

/* Prints what was caught. False unless that is each fault once, and nothing else. */
bool observer_conclude(const Observer *observer);

#endif

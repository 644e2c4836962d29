/* The `overrun` alarm that a member raises on its checks while JetStream is full. Other events are
 * published only once their partition's record has them, which a full store prevents.
 *
 * These events are stored nowhere, so they must not take a partition's seq: a successor would use
 * it again, and subscribers would drop its event as a duplicate. Their `partition` is null instead,
 * and their seq counts on from the Unix time in microseconds at which the member started, so that
 * no two members share one. Every call is made on the loop. */
#ifndef SKORO_CLUSTER_STORE_ALARM_H
#define SKORO_CLUSTER_STORE_ALARM_H

#include "monitor/cluster/jetstream/servers.h"
#include "monitor/live/runtime.h"

typedef struct StoreAlarm StoreAlarm;

/* All the arguments must outlive the result. */
StoreAlarm *store_alarm_create(const Runtime *runtime, Servers *servers, const char *member);
void store_alarm_destroy(StoreAlarm *alarm);

typedef struct {
    const char *shortage;  /* the limit that is reached and the remedy; null if there is room */
    bool has_unknown_rigs; /* the shortage may affect rigs that no member can name */
    double lease_end;      /* events wait while this time is past */
} StoreFinding;

/* Call this every few hundredths of a second. It raises the alarm for each of the member's rigs,
 * and with no rig for the unknown ones. It clears them once there has been room for a while. */
void store_alarm_tick(StoreAlarm *alarm, StoreFinding finding, double now);

/* The last shortage, for as long as the alarm is raised; otherwise null. */
const char *store_alarm_cause(const StoreAlarm *alarm);

/* Adds the alarm to a status, and returns true, if it is raised for that check and rig. */
bool store_alarm_apply(const StoreAlarm *alarm, StatusEvent *status);

/* Appends to a list the events of the alarms that are raised. */
void store_alarm_copy_events(const StoreAlarm *alarm, json_t *list);

#endif

/* The interface between the service's loop and what feeds it. A driver passes samples to the fleet,
 * and numbers and emits the events. standalone.c is the driver that reads sockets, and a cluster
 * member is the driver that reads partitions. Every call is made on the loop's thread. */
#ifndef SKORO_DRIVER_H
#define SKORO_DRIVER_H

#include "monitor/live/rigs/rig.h"

typedef struct Runtime Runtime;

typedef struct {
    /* Called once the rest of the runtime is open. `close` is called whatever the result. */
    bool (*open)(void *self, Runtime *runtime, Problem *problem);
    void (*close)(void *self);

    /* One turn of the loop: passes a batch of messages to the fleet, and grants it work. */
    void (*turn)(void *self, double now);
    /* Called every few hundredths of a second. */
    void (*tick)(void *self, double now);
    /* Waits until there is more to do, for at most `seconds`. True if the loop's wakeup may have
     * been signalled. */
    bool (*wait)(void *self, double now, double seconds);
    /* Called after the last turn. */
    void (*finish)(void *self);

    /* Fills in the fields that a rig does not know, such as `seq`. False if the status must not be
     * shown. */
    bool (*complete_status)(void *self, StatusEvent *status);
    /* Called just before a check's status is taken to be emitted. May be null. */
    void (*refresh)(void *self, Rig *rig, size_t check);
    void (*emit_status)(void *self, const StatusEvent *status);
    /* Fills in the event's `seq`, and publishes the event if the config asks for run events. */
    void (*emit_run)(void *self, json_t *event);
    /* Returns the alarm event, or null if that is too old. `rig` may be null. */
    json_t *(*find_alarm)(void *self, const char *rig, int64_t seq);

    void *self;
} Driver;

#endif

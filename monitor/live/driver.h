/* What brings a running monitor its samples, and numbers its events. Every call is the loop's. */
#ifndef SKORO_DRIVER_H
#define SKORO_DRIVER_H

#include "monitor/live/rigs/rig.h"

typedef struct Runtime Runtime;

typedef struct {
    /* Once the parts are there. `close` is called whatever the result. */
    bool (*open)(void *self, Runtime *runtime, Problem *problem);
    void (*close)(void *self);

    /* Hands the fleet a batch, and grants it work. */
    void (*turn)(void *self, double now);
    /* Every few hundredths of a second. */
    void (*tick)(void *self, double now);
    /* Until there is more to do, or for so many seconds. True if the loop's bell may have rung. */
    bool (*wait)(void *self, double now, double seconds);
    /* After the last turn. */
    void (*finish)(void *self);

    /* Fills in what no rig knows, such as `seq`. False if the status is not to be shown. */
    bool (*complete_status)(void *self, StatusEvent *status);
    /* Just before a check's status is taken, to be given out. May be null. */
    void (*refresh)(void *self, Rig *rig, size_t check);
    void (*emit_status)(void *self, const StatusEvent *status);
    /* It fills in the event's `seq`, and publishes it if the config asks for that. */
    void (*emit_run)(void *self, json_t *event);
    /* Null if it is too old. `rig` may be null. */
    json_t *(*find_alarm)(void *self, const char *rig, int64_t seq);

    void *self;
} Driver;

#endif

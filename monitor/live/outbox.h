/* Where events go: first to the journal, and only then to subscribers and standard output. */
#ifndef SKORO_OUTBOX_H
#define SKORO_OUTBOX_H

#include "adapters/base/console.h"
#include "adapters/event.h"
#include "adapters/journal.h"
#include "monitor/config/config.h"

typedef enum { PRINT_NOTHING, PRINT_TEXT, PRINT_JSON } PrintStyle;

typedef struct {
    const PublishConfig *config;
    PrintStyle style;
    Sink *socket, *broker; /* either may be null */
    Journal *journal;      /* may be null */
    Console console;
    int64_t seq;
    json_t *waiting, *recent; /* alarm events, the oldest first */
    Buffer topic, payload;
    LogLimit failures;
} Outbox;

/* Closes the alarms that an earlier run left open. `name` tells this monitor from others on a
 * broker, unless the config gives one. Call outbox_close whatever the result. */
bool outbox_open(Outbox *outbox, const Config *config, PrintStyle style, const char *name,
                 Problem *problem);
void outbox_close(Outbox *outbox);

/* Numbers the event, and keeps it for the next flush so that many share one sync. */
int64_t outbox_alarm(Outbox *outbox, const AlarmEvent *alarm);
void outbox_flush(Outbox *outbox);

/* Tries again what the disk or standard output did not take. */
void outbox_tend(Outbox *outbox);

void outbox_status(Outbox *outbox, const StatusEvent *status);

/* Takes a retained status off the broker. `rig` may be null. */
void outbox_withdraw_status(Outbox *outbox, const char *check, const char *rig);

#endif

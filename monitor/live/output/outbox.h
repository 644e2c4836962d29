/* Where events go: first to the journal, and only then to subscribers and standard output. */
#ifndef SKORO_OUTPUT_OUTBOX_H
#define SKORO_OUTPUT_OUTBOX_H

#include "adapters/event.h"
#include "monitor/config/config.h"

typedef enum { PRINT_NOTHING, PRINT_TEXT, PRINT_JSON } PrintStyle;

typedef struct Outbox Outbox;

/* A broker needs `publish.name`. */
Outbox *outbox_open(const Config *config, PrintStyle style, Problem *problem);
void outbox_close(Outbox *outbox);

/* Goes on with the journal's seq, and closes the alarms that an earlier run left open. */
void outbox_close_old_alarms(Outbox *outbox);

/* Numbers the event, and keeps it for the next flush so that many share one sync. */
int64_t outbox_alarm(Outbox *outbox, const AlarmEvent *alarm);
void outbox_flush(Outbox *outbox);

/* An alarm or a run that was numbered elsewhere. */
void outbox_pass_on(Outbox *outbox, json_t *event);

/* Tries again what the disk or standard output did not take. */
void outbox_tick(Outbox *outbox);

/* `rig` may be null. */
typedef bool IsWatched(void *context, const char *check, const char *rig);

/* Call it every few hundredths of a second. It sends what has waited for a link, and withdraws the
 * statuses that a broker retains in this monitor's name, of what it does not watch. */
void outbox_tick_links(Outbox *outbox, IsWatched *is_watched, void *context);

/* A run event is not journalled. Like a status, it repeats the latest seq. */
void outbox_run(Outbox *outbox, json_t *event);

void outbox_status(Outbox *outbox, const StatusEvent *status, bool is_printed);

/* For whoever reads standard output as JSON, and for nobody else. */
void outbox_print(Outbox *outbox, json_t *event);

/* Takes a retained status off the broker. `rig` may be null. */
void outbox_withdraw_status(Outbox *outbox, const char *check, const char *rig);

void outbox_reopen_journal(Outbox *outbox);

/* Null unless the journal cannot be written. */
const char *outbox_journal_trouble(const Outbox *outbox);

int64_t outbox_seq(const Outbox *outbox);

/* The latest alarm events, the oldest first. They never change, so other threads may share them. */
json_t *outbox_copy_alarms(const Outbox *outbox);

/* Null if it is too old. */
json_t *outbox_find_alarm(const Outbox *outbox, int64_t seq);

/* These are null if there is no such thing. */
const Sink *outbox_socket(const Outbox *outbox);
const Sink *outbox_broker(const Outbox *outbox);

#endif

/* The last stage of an event's path. The outbox numbers each alarm and syncs it to the journal, and
 * only then sends it to subscribers and standard output. Run events and statuses skip the journal,
 * and never overtake an alarm. Only the loop's thread uses the outbox. */
#ifndef SKORO_OUTPUT_OUTBOX_H
#define SKORO_OUTPUT_OUTBOX_H

#include "adapters/event.h"
#include "monitor/config/config.h"

typedef enum { PRINT_NOTHING, PRINT_TEXT, PRINT_JSON } PrintStyle;

typedef struct Outbox Outbox;

/* If the config has a broker, `publish.name` must be set. */
Outbox *outbox_open(const Config *config, PrintStyle style, Problem *problem);
void outbox_close(Outbox *outbox);

/* Continues the journal's seq, and clears the alarms that an earlier process left open. */
void outbox_close_old_alarms(Outbox *outbox);

/* Numbers the event and returns its seq. The event waits for outbox_flush, so that many events
 * share one sync of the journal. */
int64_t outbox_alarm(Outbox *outbox, const AlarmEvent *alarm);

/* Returns false if no event was waiting. */
bool outbox_flush(Outbox *outbox);

/* Emits an alarm or a run event that already has its seq, as in a cluster. */
void outbox_pass_on(Outbox *outbox, json_t *event);

/* Retries the writes that the journal or standard output did not take. */
void outbox_tick(Outbox *outbox);

/* Whether this monitor watches the check on that rig. `rig` may be null. */
typedef bool IsWatched(void *context, const char *check, const char *rig);

/* Call this every few hundredths of a second. It sends the events that have waited for a link. It
 * also withdraws any status that a broker retains in this monitor's name for a check or rig that
 * the monitor does not watch. */
void outbox_tick_links(Outbox *outbox, IsWatched *is_watched, void *context);

/* A run event is not journalled. Like a status, it repeats the latest seq. */
void outbox_run(Outbox *outbox, json_t *event);

void outbox_status(Outbox *outbox, const StatusEvent *status, bool is_printed);

/* Prints the event if standard output is JSON, and sends it nowhere else. */
void outbox_print(Outbox *outbox, json_t *event);

/* Takes a retained status off the broker. `rig` may be null. */
void outbox_withdraw_status(Outbox *outbox, const char *check, const char *rig);

void outbox_reopen_journal(Outbox *outbox);

/* Null unless the journal cannot be written. */
const char *outbox_journal_trouble(const Outbox *outbox);

int64_t outbox_seq(const Outbox *outbox);

/* A new array of the latest alarm events, the oldest first. The events never change, so other
 * threads may share them. */
json_t *outbox_copy_alarms(const Outbox *outbox);

/* Returns the alarm event with this seq, or null if that is too old. */
json_t *outbox_find_alarm(const Outbox *outbox, int64_t seq);

/* Each of these is null unless the config publishes to it. */
const Sink *outbox_socket(const Outbox *outbox);
const Sink *outbox_broker(const Outbox *outbox);

#endif

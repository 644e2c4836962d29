/* A partition's events, as its record keeps them: those that have yet to be published, a few before
 * those, and the alarms that are up. */
#ifndef SKORO_PARTITION_EVENT_LOG_H
#define SKORO_PARTITION_EVENT_LOG_H

#include "adapters/event.h"
#include "adapters/saved_state.h"

typedef struct {
    size_t partition;
    const char *member;
    int64_t seq;               /* of the last alarm event */
    uint64_t count, published; /* of alarm and run events, ever */
    json_t *recent;            /* a list that ends with the last of those */
    json_t *open_alarms;       /* as for event_track_open */
    json_t *pending_runs;      /* run events that wait for their distances */
} EventLog;

/* The member's name must outlive it. */
EventLog event_log_create(size_t partition, const char *member);
void event_log_free(EventLog *log);

void event_log_serialize(EventLog *log, SavedState *saved);

/* Gives its seq. */
int64_t event_log_add_alarm(EventLog *log, const AlarmEvent *alarm);
void event_log_clear_alarms(EventLog *log, const char *message);

/* Fills in a run event's `seq`, `member` and `partition`. */
void event_log_label_run(const EventLog *log, json_t *run);

/* A verdict is owed from the moment that it is known, so that it outlives its member. It is paid
 * with the same event once that has its distance; or by a successor, as it is. */
void event_log_add_pending_run(EventLog *log, const RunEvent *run);
void event_log_complete_run(EventLog *log, json_t *run);
void event_log_flush_pending_runs(EventLog *log);

/* Event `number` counts from 0, and must not have been published. */
json_t *event_log_at(const EventLog *log, uint64_t number);
void event_log_note_published(EventLog *log, uint64_t count);

/* The seq of the last alarm event that has been published. */
int64_t event_log_published_seq(const EventLog *log);

/* Whether an alarm event of this check has yet to be published. The rig is null if there are none.
 */
bool event_log_has_unpublished_alarm(const EventLog *log, const char *check, const char *rig);

/* Null if it is too old. */
json_t *event_log_find_alarm(const EventLog *log, int64_t seq);

/* Adds the published alarm events that it still has to a list. */
void event_log_copy_alarms(const EventLog *log, json_t *list);

#endif

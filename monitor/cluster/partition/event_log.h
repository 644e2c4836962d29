/* A partition's alarm and run events, between its checks and the subscribers. The log numbers them,
 * and keeps those that are not yet published, the last 32 that are, and the alarms that are still
 * raised. It is stored in the partition's record, so a successor continues the numbers and
 * publishes what is left.
 *
 * An event's number counts alarm and run events from 0. Its `seq`, which subscribers see, counts
 * only alarm events, from 1. */
#ifndef SKORO_PARTITION_EVENT_LOG_H
#define SKORO_PARTITION_EVENT_LOG_H

#include "adapters/event.h"
#include "adapters/saved_state.h"

typedef struct {
    size_t partition;
    const char *member;
    int64_t seq;               /* of the last alarm event */
    uint64_t count, published; /* events ever added, and how many of them are published */
    json_t *recent;            /* a list that ends with the last event added */
    json_t *open_alarms;       /* kept by event_track_open */
    json_t *pending_runs;      /* run events that wait for their distances */
} EventLog;

/* The member's name must outlive the log. */
EventLog event_log_create(size_t partition, const char *member);
void event_log_free(EventLog *log);

void event_log_serialize(EventLog *log, SavedState *saved);

/* Returns the event's seq. */
int64_t event_log_add_alarm(EventLog *log, const AlarmEvent *alarm);

/* Adds an event that clears each open alarm, with this message. */
void event_log_clear_alarms(EventLog *log, const char *message);

/* Fills in a run event's `seq`, `member` and `partition`. */
void event_log_label_run(const EventLog *log, json_t *run);

/* A run's event waits for the run's distance, which takes time to measure. The log keeps the
 * verdict as pending meanwhile, so that it survives the member's death. */
void event_log_add_pending_run(EventLog *log, const RunEvent *run);

/* Adds the finished event in place of the pending one for the same run. Does nothing if there is
 * none. */
void event_log_complete_run(EventLog *log, json_t *run);

/* Adds every pending run event as it is. A successor does this, since it cannot measure them. */
void event_log_flush_pending_runs(EventLog *log);

/* `number` must be that of an event that is not yet published. */
json_t *event_log_at(const EventLog *log, uint64_t number);

/* Notes that the first `count` events are published. */
void event_log_note_published(EventLog *log, uint64_t count);

/* The seq of the last alarm event that has been published. */
int64_t event_log_published_seq(const EventLog *log);

/* `rig` is null if the config has no rigs. */
bool event_log_has_unpublished_alarm(const EventLog *log, const char *check, const char *rig);

/* Returns null if the log no longer has the event. */
json_t *event_log_find_alarm(const EventLog *log, int64_t seq);

/* Appends to a list the published alarm events that the log still has. */
void event_log_copy_alarms(const EventLog *log, json_t *list);

#endif

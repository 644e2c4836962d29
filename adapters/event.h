/* The events that a monitor publishes: alarms, statuses and the verdicts of runs. A check fills in
 * one of these structs, whose pointers are all borrowed. From there on an event is a JSON object,
 * which the journal stores, the transports send and the console describes.
 *
 * docs/events.md describes the fields. Times are stream times in seconds, but `wall` is Unix
 * time. */
#ifndef SKORO_EVENT_H
#define SKORO_EVENT_H

#include <stdint.h>

#include "adapters/base/json.h"
#include "adapters/base/names.h"
#include "adapters/sample/run_label.h"
#include "adapters/transport/topic.h"
#include "diagnosis.h"

/* Every reason but the first is a health alarm: the monitor cannot compare the streams. */
typedef enum {
    REASON_DISTANCE, /* the system is too far from the reference */
    REASON_STALE,    /* a stream is silent or stands still, or a model has failed */
    REASON_GAP,      /* a stream has a gap, or one side cut a run short */
    REASON_BAD_DATA, /* a value is NaN or infinite, or a signal stays absent */
    REASON_OVERRUN,  /* a buffer has overflowed, or input outran the monitor */
    REASON_CLOCK,    /* the clocks are too far apart, or only one side restarted */
    REASONS
} AlarmReason;

/* These values are public, as a status's `level`. */
typedef enum { CHECK_OK, CHECK_WAITING, CHECK_WARNING, CHECK_ALARM, CHECK_STATES } CheckState;

/* From the best to the worst. */
typedef enum { VERDICT_CONFORMS, VERDICT_INCOMPLETE, VERDICT_VIOLATES, VERDICTS } Verdict;

extern const char *const REASON_NAMES[REASONS],
    *const CHECK_STATE_NAMES[CHECK_STATES], *const VERDICT_NAMES[VERDICTS], *const STREAM_NAMES[2];

/* How much of the system's stream time is in each category, in seconds. */
typedef struct {
    double compared, excluded, lost, pending;
} Coverage;

/* Texts that are null and numbers that are NaN are left out. */
typedef struct {
    const char *check, *rig;
    bool is_raised, is_warning; /* an event that is not raised is cleared */
    AlarmReason reason;
    const char *stream; /* the side that a health alarm is about */
    const char *signal; /* the signal to blame */
    double detected_at, cleared_at;
    double reference, system; /* that signal's values where they differed most */
    double threshold;
    const char *message;
    int64_t follows;     /* the seq that first raised an alarm that is still up, or 0 */
    const RunLabel *run; /* null unless a stream names its runs */
    Diagnosis diagnosis;
} AlarmEvent;

/* Why a span of a run was not compared, with the most significant cause first. */
typedef enum {
    LOSS_OF_SAMPLES,   /* a side has a gap, bad data or an overrun */
    LOSS_OF_REFERENCE, /* the reference has not begun the run, has ended it, or lacks it */
    LOSS_OF_SYSTEM,    /* the same for the system */
    LOSS_OF_SIGNAL,    /* a signal has not had its first sample, or has had its last */
    LOSS_CAUSES
} LossCause;

extern const char *const LOSS_CAUSE_NAMES[LOSS_CAUSES];

typedef struct {
    double from, until;
    LossCause cause;
} LostSpan;

typedef struct {
    const char *check, *rig;
    RunLabel run;
    Verdict verdict;
    double from, until, distance;
    const Names *why_incomplete; /* the reasons why the run is incomplete, in words */
    const LostSpan *lost;
    size_t lost_count;
} RunEvent;

typedef struct {
    const char *check, *rig;
    bool awaits_rigs; /* no rig has appeared yet */
    CheckState state;
    double t;                      /* how far the streams have been compared */
    double distance, distance_low; /* over the last horizon, and a lower bound for that */
    double threshold, lag;
    unsigned active;                           /* a bit for each AlarmReason that is raised */
    uint64_t samples[2], rejected[2], lost[2]; /* for each side */
    Coverage coverage;
    bool is_behind; /* the check has not caught up with the latest samples */
    Diagnosis diagnosis;
    const char *trouble; /* what is wrong with the monitor itself, or null */
    int64_t seq;         /* of the latest alarm event */
    const char *member;  /* null outside a cluster */
    size_t partition;
} StatusEvent;

/* The functions that return JSON return a new reference. */
json_t *run_label_json(const RunLabel *label);
json_t *alarm_json(const AlarmEvent *alarm, int64_t seq, double wall);

/* Makes the event that clears a raised alarm whose check no longer exists to clear it. */
json_t *alarm_cleared_json(json_t *raised, int64_t seq, double wall, const char *message);

json_t *status_json(const StatusEvent *status, double wall);
json_t *run_json(const RunEvent *run, int64_t seq, double wall);

/* Applies an alarm event to `open`, a JSON object that holds the first event of each alarm that is
 * raised and not yet cleared. */
void event_track_open(json_t *open, json_t *alarm);

/* Appends a printable one-line description of an event of any type. */
void event_describe(const json_t *event, Buffer *line);

/* Appends `prefix` and the event's run label, or nothing if it has none. */
void event_describe_run(const json_t *event, const char *prefix, Buffer *line);

/* These write an event's topic or payload in place of the buffer's contents. TOPICS_FLAT ignores
 * the prefix. */
void event_topic(const json_t *event, const char *prefix, TopicSyntax syntax, Buffer *topic);
Text event_payload(json_t *event, bool as_json, Buffer *payload);

/* Parses a payload in JSON or msgpack. Returns null if it is not an event. */
json_t *event_parse(Text payload);

#endif

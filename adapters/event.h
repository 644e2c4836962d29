/* The events that a monitor publishes. docs/events.md describes their fields. */
#ifndef SKORO_EVENT_H
#define SKORO_EVENT_H

#include <stdint.h>

#include "adapters/base/json.h"
#include "adapters/base/names.h"
#include "adapters/sample/run_label.h"
#include "adapters/transport/topic.h"
#include "diagnosis.h"

typedef enum {
    REASON_DISTANCE,
    REASON_STALE,
    REASON_GAP,
    REASON_BAD_DATA,
    REASON_OVERRUN,
    REASON_CLOCK,
    REASONS
} AlarmReason;

/* In the order of a status's `level`. */
typedef enum { CHECK_OK, CHECK_WAITING, CHECK_WARNING, CHECK_ALARM, CHECK_STATES } CheckState;

/* From the best to the worst. */
typedef enum { VERDICT_CONFORMS, VERDICT_INCOMPLETE, VERDICT_VIOLATES, VERDICTS } Verdict;

extern const char *const REASON_NAMES[REASONS],
    *const CHECK_STATE_NAMES[CHECK_STATES], *const VERDICT_NAMES[VERDICTS], *const STREAM_NAMES[2];

/* What has become of the system's stream time, in seconds. */
typedef struct {
    double compared, excluded, lost, pending;
} Coverage;

/* Texts that are null and numbers that are NaN are left out. */
typedef struct {
    const char *check, *rig;
    bool is_raised, is_warning;
    AlarmReason reason;
    const char *stream, *signal;
    double detected_at, cleared_at;
    double reference, system, threshold;
    const char *message;
    int64_t follows;     /* the seq that first raised an alarm that is still up, or 0 */
    const RunLabel *run; /* null unless a stream names its runs */
    Diagnosis diagnosis;
} AlarmEvent;

/* What a stretch of a run lacks, the most telling first. */
typedef enum {
    LOSS_OF_SAMPLES,
    LOSS_OF_REFERENCE,
    LOSS_OF_SYSTEM,
    LOSS_OF_SIGNAL,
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
    const Names *omissions; /* what keeps it from being complete */
    const LostSpan *lost;
    size_t lost_count;
} RunEvent;

typedef struct {
    const char *check, *rig;
    bool awaits_rigs; /* no rig has appeared yet */
    CheckState state;
    double t, distance, distance_low, threshold, lag;
    unsigned active; /* a bit for each Reason */
    uint64_t samples[2], rejected[2], lost[2];
    Coverage coverage;
    bool is_behind;
    Diagnosis diagnosis;
    const char *trouble; /* with the monitor itself */
    int64_t seq;
    const char *member; /* null unless it is one of several */
    size_t partition;
} StatusEvent;

json_t *run_label_json(const RunLabel *label);
json_t *alarm_json(const AlarmEvent *alarm, int64_t seq, double wall);

/* The event that clears one which was raised earlier, where no check is left to. */
json_t *alarm_cleared_json(json_t *raised, int64_t seq, double wall, const char *message);

json_t *status_json(const StatusEvent *status, double wall);
json_t *run_json(const RunEvent *run, int64_t seq, double wall);

/* Keeps a map of the events of the alarms that are raised and not cleared. */
void event_track_open(json_t *open, json_t *alarm);

/* One printable line for a person, from any kind of event. */
void event_describe(const json_t *event, Buffer *line);

/* Adds `before` and the label of its `run`, if it has one. */
void event_describe_run(const json_t *event, const char *before, Buffer *line);

/* These replace what the buffer holds. Flat topics have no prefix. */
void event_topic(const json_t *event, const char *prefix, TopicSyntax syntax, Buffer *topic);
Text event_payload(json_t *event, bool as_json, Buffer *payload);

/* Reads an event's payload in either format; null if it is no event. */
json_t *event_parse(Text payload);

#endif

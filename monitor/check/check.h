/* One check on one pair of streams: samples in, alarms out. The live monitor and `skoro check` run
 * this same code, so a live alarm can be reproduced from files. */
#ifndef SKORO_CHECK_H
#define SKORO_CHECK_H

#include "adapters/event.h"
#include "feed.h"
#include "gate.h"
#include "policy.h"

typedef struct Check Check;

typedef struct {
    /* Returns the event's seq. */
    int64_t (*alarm)(void *context, const AlarmEvent *event);
    /* May be null. The samples around that alarm, up to `time`, are there now and may not be later.
     * `since` is where the match began. */
    void (*incident)(void *context, const Check *check, int64_t seq, Reason reason, double since,
                     double time);
    void *context;
} CheckListener;

/* The decision at one threshold. */
typedef struct {
    SkoroMonitor *monitor; /* null if there is no such threshold */
    double threshold;
    SkoroVerdict verdict;
    Alarm alarm;
    uint64_t raised_count;
    struct {
        int64_t seq; /* 0 unless it waits for the samples that follow the alarm */
        double since, time;
    } incident;
} Judge;

typedef struct {
    Check *check;
    SkoroSide side;
    Feed feed;
    Alarm blind[REASONS];

} CheckSide;

enum { JUDGE_WARNING, JUDGE_ALARM, JUDGES };

/* It must not move. Its own times count from `gate.epoch`; those in events are whole. */
struct Check {
    const CheckConfig *config;
    const char *rig;
    CheckListener listener;
    Policy policy;
    Gate gate;
    CheckSide sides[2];
    Judge judges[JUDGES];
    uint64_t blind_counts[REASONS];
    unsigned healing; /* blind alarms that good samples will clear */
    double aftermath; /* how much after an alarm belongs to its incident */
    double last_violation;
    double apart_since, newest_then; /* by the wall clock, since when the clocks have disagreed */
};

typedef struct {
    const CheckConfig *config;
    const char *rig; /* may be null */
    const size_t *columns[2];
    size_t buffers[2];
    CheckListener listener;
} CheckSetup;

/* Null without memory. All that the setup points to must outlive the check. */
Check *check_create(const CheckSetup *setup);
void check_destroy(Check *check);

/* A side's first sample, and the first after its time has gone back, follow this. */
void check_begin_run(Check *check, SkoroSide side, double epoch);

/* `values` are the stream's, and may be absent or not finite. */
void check_add(Check *check, SkoroSide side, double time, const double *values);

/* No line will be drawn from this side's last sample to its next. */
void check_break(Check *check, SkoroSide side);

/* Says why the check cannot see. A gap, bad data and an overrun also break the line, and clear by
 * themselves once good samples have been compared for long enough. `signal` may be null. */
PRINTF_LIKE(5, 6)
void check_raise(Check *check, SkoroSide side, Reason reason, const char *signal,
                 const char *format, ...);
void check_clear(Check *check, SkoroSide side, Reason reason, const char *message);
void check_clear_all(Check *check, const char *message);

/* Raises and clears `clock`, once the sides have disagreed for `patience` by the wall clock. */
void check_watch_clocks(Check *check, double now, double patience);

/* Hands over the incidents that still wait for their aftermath. */
void check_settle_incidents(Check *check);

/* At the end of the input: compares what was held back. */
void check_flush(Check *check);

/* After check_flush. Traces shorter than the slack can end before any match has begun, and with no
 * continuation to wait for, that is a violation. */
void check_finish(Check *check);

/* The samples of a side that wait for the other. */
size_t check_held(const Check *check, SkoroSide side);

/* The mean step between the rows of the slower side, or 0. */
double check_mean_period(const Check *check);

State check_state(const Check *check);
unsigned check_active(const Check *check);

/* The time up to which both sides have been compared, or NaN. */
double check_compared_until(const Check *check);

#endif

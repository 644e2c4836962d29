#include "coverage.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { MARKS_IN_TIMEOUT = 64 };
enum { MARK_AT, MARK_RECEIVED, MARK_WIDTH };

/* Sums of many steps are not exact. */
static const double ROUNDING = 1e-9;

static const unsigned LOSS_REASONS =
    1U << REASON_GAP | 1U << REASON_BAD_DATA | 1U << REASON_OVERRUN;

/* A side's last loss, and the totals when the comparison had passed it. */
typedef struct {
    RunPosition end;
    double seconds_then; /* NaN until the comparison has passed it */
    uint64_t steps_then;
} LastLoss;

struct CoverageTracker {
    CoverageTotals totals;
    Coverage inherited; /* the saved totals, less this tracker's own when it restored them */
    ClearPolicy policy;
    HealthAlarms *alarms;
    LastLoss last_losses[2];
    double timeout;
    double now, compared_at, arrivals_since; /* by the wall clock */
    RowQueue marks; /* each has a total of seconds received, and since when those have waited */
};

CoverageTracker *coverage_create(const ClearPolicy *policy, double timeout, HealthAlarms *alarms)
{
    CoverageTracker *tracker = allocate(1, sizeof *tracker);
    *tracker =
        (CoverageTracker){.policy = *policy,
                          .alarms = alarms,
                          .timeout = timeout,
                          .now = NAN,
                          .compared_at = NAN,
                          .arrivals_since = NAN,
                          .marks = {.width = MARK_WIDTH, .limit = (size_t)2 * MARKS_IN_TIMEOUT}};
    return tracker;
}

void coverage_destroy(CoverageTracker *tracker)
{
    if (!tracker)
        return;
    row_queue_free(&tracker->marks);
    free(tracker);
}

RunCoverage *coverage_add_run(CoverageTracker *tracker)
{
    return run_coverage_create(&tracker->totals);
}

static bool is_raised(const CoverageTracker *tracker, const LossEntry *loss)
{
    return health_alarms_is_raised(tracker->alarms, loss->side, loss->reason);
}

bool coverage_needs_message(const CoverageTracker *tracker, const RunCoverage *coverage,
                            const LossEntry *loss)
{
    return (loss->is_alarming && !is_raised(tracker, loss)) ||
           (coverage && !run_coverage_has_listed(coverage, loss->reason));
}

void coverage_enter_loss(CoverageTracker *tracker, RunCoverage *coverage, const LossEntry *loss)
{
    if (coverage && loss->message[0] != '\0')
        run_coverage_list_loss(coverage, loss->reason, loss->message);
    if (!loss->is_alarming && !is_raised(tracker, loss))
        return;
    LastLoss *last = &tracker->last_losses[loss->side];
    if (loss->end.run >= last->end.run)
        last->end = loss->end;
    last->seconds_then = NAN;
    health_alarms_raise(tracker->alarms, loss->side, loss->reason, loss->signal, loss->noticed_at,
                        loss->message);
}

bool coverage_has_open_loss(const CoverageTracker *tracker)
{
    return health_alarms_active_on_either(tracker->alarms) & LOSS_REASONS;
}

void coverage_note_compared(CoverageTracker *tracker, SkoroSide side, RunPosition position,
                            double at, uint64_t steps)
{
    LastLoss *last = &tracker->last_losses[side];
    double seconds = tracker->totals.sums.compared;
    if (isnan(last->seconds_then)) {
        if (position.run < last->end.run ||
            (position.run == last->end.run && !(position.time >= last->end.time)))
            return;
        last->seconds_then = seconds;
        last->steps_then = steps;
    }
    if (seconds == last->seconds_then ||
        !clear_policy_is_met(&tracker->policy, seconds - last->seconds_then,
                             steps - last->steps_then))
        return;
    for (AlarmReason reason = 0; reason < REASONS; reason++) {
        if (LOSS_REASONS >> reason & 1U)
            health_alarms_clear(tracker->alarms, side, reason, at,
                                "its samples are being compared again");
    }
}

static double resolved_total(const CoverageTracker *tracker)
{
    return tracker->totals.sums.compared + tracker->totals.sums.lost +
           tracker->totals.excluded_from_pending;
}

static bool has_caught_up(const CoverageTracker *tracker, double received)
{
    received = fmin(received, resolved_total(tracker) + tracker->totals.sums.pending);
    return received - resolved_total(tracker) <=
           2 * tracker->policy.max_lag + ROUNDING * (1 + received);
}

void coverage_tick(CoverageTracker *tracker, double now, double buffering_since)
{
    if (tracker->totals.has_compared_lately)
        tracker->compared_at = isnan(tracker->now) ? now : tracker->now;
    tracker->totals.has_compared_lately = false;
    double since = fmin(now, tracker->arrivals_since);
    tracker->arrivals_since = fmin(now, buffering_since);
    tracker->now = now;
    RowQueue *marks = &tracker->marks;
    /* Of the marks that are overdue, only the last need be kept. */
    while (marks->count > 0 &&
           (has_caught_up(tracker, row_queue_at(marks, 0)[MARK_RECEIVED]) ||
            (marks->count > 1 && now - row_queue_at(marks, 1)[MARK_AT] > tracker->timeout)))
        row_queue_pop(marks);
    double received = resolved_total(tracker) + tracker->totals.sums.pending;
    if (has_caught_up(tracker, received))
        return;
    double *mark = marks->count > 0 ? row_queue_at(marks, marks->count - 1) : NULL;
    if (!mark || since - mark[MARK_AT] > tracker->timeout / MARKS_IN_TIMEOUT) {
        mark = row_queue_push(marks);
        if (mark)
            mark[MARK_AT] = since;
    }
    if (mark)
        mark[MARK_RECEIVED] = received;
}

Coverage coverage_total(const CoverageTracker *tracker)
{
    const Coverage *own = &tracker->totals.sums, *inherited = &tracker->inherited;
    return (Coverage){own->compared + inherited->compared, own->excluded + inherited->excluded,
                      own->lost + inherited->lost, fmax(0, own->pending)};
}

double coverage_pending_age(const CoverageTracker *tracker)
{
    return tracker->marks.count > 0 ? tracker->now - row_queue_at(&tracker->marks, 0)[MARK_AT] : 0;
}

bool coverage_is_up_to_date(const CoverageTracker *tracker, double max_age, double timeout)
{
    return tracker->totals.is_comparing && coverage_pending_age(tracker) <= timeout &&
           (tracker->totals.has_compared_lately || tracker->now - tracker->compared_at <= max_age);
}

/* A loss is saved with what has been compared since, because a successor's own totals start from
 * 0. */
typedef struct {
    RunPosition end;
    double seconds_since; /* NaN until the comparison has passed the loss */
    uint64_t steps_since;
} SavedLoss;

typedef struct {
    Coverage total;
    SavedLoss losses[2];
} SavedCoverage;

static const SavedField LOSS_FIELDS[] = {
    SAVED(SavedLoss, end.run),
    SAVED(SavedLoss, end.time),
    SAVED(SavedLoss, seconds_since),
    SAVED(SavedLoss, steps_since),
    {0},
};

static const SavedField COVERAGE_FIELDS[] = {
    SAVED(SavedCoverage, total.compared),
    SAVED(SavedCoverage, total.excluded),
    SAVED(SavedCoverage, total.lost),
    SAVED_STRUCT(SavedCoverage, losses[0], LOSS_FIELDS),
    SAVED_STRUCT(SavedCoverage, losses[1], LOSS_FIELDS),
    {0},
};

static SavedCoverage capture(const CoverageTracker *tracker, uint64_t steps)
{
    SavedCoverage plain = {.total = coverage_total(tracker)};
    for (size_t side = 0; side < 2; side++) {
        const LastLoss *last = &tracker->last_losses[side];
        double seconds = tracker->totals.sums.compared - last->seconds_then;
        plain.losses[side] =
            (SavedLoss){last->end, seconds, isnan(seconds) ? 0 : steps - last->steps_then};
    }
    return plain;
}

static void restore(CoverageTracker *tracker, uint64_t steps, const SavedCoverage *plain)
{
    Coverage own = tracker->totals.sums;
    for (size_t side = 0; side < 2; side++) {
        const SavedLoss *loss = &plain->losses[side];
        tracker->last_losses[side] =
            (LastLoss){loss->end, own.compared - loss->seconds_since, steps - loss->steps_since};
    }
    tracker->inherited =
        (Coverage){plain->total.compared - own.compared, plain->total.excluded - own.excluded,
                   plain->total.lost - own.lost, 0};
}

void coverage_serialize(CoverageTracker *tracker, uint64_t steps, SavedState *saved)
{
    SavedCoverage plain = capture(tracker, steps);
    if (saved_state_fields(saved, COVERAGE_FIELDS, &plain))
        restore(tracker, steps, &plain);
}

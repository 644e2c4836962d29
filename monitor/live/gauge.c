#include "gauge.h"

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "adapters/base/priority.h"
#include "skoro/analysis.h"

static const double SHARE_OF_TIME = 0.1, LEAST_ROUND_SECONDS = 0.03, PRECISE = 1.01;

/* An alarm may have to wait for one slice of a copy. */
enum { SLICE_BYTES = 1 << 17 };

struct Gauge {
    const Parts *parts;
    pthread_t thread;
    bool shows_placeholders;
    size_t next; /* counts through every check of every rig */
    size_t total;

    /* The check in hand. */
    bool has_check, is_outdated;
    size_t rig, check;
    uint64_t serial;
    StatusEvent status;
    Measure measure;
    double known_high;
    Snapshot snapshot;
    bool has_exhibit;
    Exhibit exhibit;
    Diagnosis diagnosis;
    double deadline;
};

static void remember(Findings *findings, double time)
{
    RowQueue *history = &findings->history;
    double last = history->count > 0 ? queue_at(history, history->count - 1)[0] : NAN;
    if (time < last)
        history->count = 0;
    if (isnan(time) || time == last)
        return;
    if (history->count > 0 && history->count == history->limit)
        queue_pop(history);
    double *row = queue_push(history);
    if (row)
        memcpy(row, (double[]){time, findings->measure.distance, findings->measure.lag},
               history->width * sizeof *row);
}

/* Null if it has gone. */
static Rig *rig_in_hand(const Gauge *gauge)
{
    Rig *rig = fleet_rig(gauge->parts->fleet, gauge->rig);
    return gauge->has_check && rig && rig_serial(rig) == gauge->serial ? rig : NULL;
}

static void suggest_diagnosis(Gauge *gauge, Check *check)
{
    if (gauge->has_exhibit)
        check_suggest(check, gauge->exhibit.seq, gauge->diagnosis);
    /* The alarm was raised while this status was measured, and is out already. */
    if (check_status(check).diagnosis.kind == FAULT_NONE && check_exhibit(check, &gauge->exhibit))
        check_suggest(check, gauge->exhibit.seq, exhibit_diagnose(&gauge->exhibit));
}

static void publish_measured(Gauge *gauge)
{
    Rig *rig = rig_in_hand(gauge);
    if (!rig)
        return;
    Findings *findings = rig_findings(rig, gauge->check);
    findings->measure = gauge->measure;
    remember(findings, gauge->status.t);
    const Driver *driver = &gauge->parts->driver;
    if (driver->refresh)
        driver->refresh(driver->self, rig, gauge->check);
    suggest_diagnosis(gauge, rig_check(rig, gauge->check));
    /* The state is today's, to agree with seq; the counts are those that were measured. */
    StatusEvent status;
    if (!parts_status(gauge->parts, rig, gauge->check, &status))
        return;
    status.t = gauge->status.t;
    memcpy(status.samples, gauge->status.samples, sizeof status.samples);
    driver->give_status(driver->self, &status);
}

static void copy_horizon(Gauge *gauge, Check *check, size_t bytes)
{
    const CheckConfig *config = check_setup(check)->config;
    CheckStatus status = check_status(check);
    Span span = {status.until - config->horizon, status.until + config->horizon};
    snapshot_clear(&gauge->snapshot);
    if (!isnan(status.until)) {
        check_begin_snapshot(check, span, &gauge->snapshot);
        check_fill_snapshot(check, &gauge->snapshot, bytes);
    }
    bool has_conformed = status.conforms_since < span.from - 2 * check_config_slack(config);
    gauge->known_high = has_conformed ? config->threshold : INFINITY;
}

static void copy_more(void *context)
{
    Gauge *gauge = context;
    const Rig *rig = rig_in_hand(gauge);
    /* While messages wait, turns are long, and a slice in each would hold statuses up. */
    size_t bytes = isnan(gauge->parts->behind_since) ? SLICE_BYTES : SIZE_MAX;
    if (!rig)
        snapshot_clear(&gauge->snapshot);
    else if (!check_fill_snapshot(rig_check(rig, gauge->check), &gauge->snapshot, bytes))
        copy_horizon(gauge, rig_check(rig, gauge->check), SIZE_MAX);
}

static void take_next(Gauge *gauge)
{
    const Fleet *fleet = gauge->parts->fleet;
    size_t checks = gauge->parts->config->checks.count;
    gauge->total = fleet_count(fleet) * checks;
    gauge->has_check = gauge->next < gauge->total;
    if (!gauge->has_check)
        return;
    gauge->rig = gauge->next / checks;
    gauge->check = gauge->next++ % checks;
    const Rig *rig = fleet_rig(fleet, gauge->rig);
    gauge->serial = rig_serial(rig);
    gauge->status = rig_status(rig, gauge->check);
    gauge->measure = rig_findings(rig, gauge->check)->measure;
    uint64_t samples = gauge->status.samples[0] + gauge->status.samples[1];
    gauge->is_outdated = samples != gauge->measure.samples ||
                         gauge->measure.distance > PRECISE * gauge->measure.distance_low + 1e-9;
    gauge->measure.samples = gauge->status.is_behind ? 0 : samples;
    gauge->has_exhibit =
        gauge->is_outdated && check_exhibit(rig_check(rig, gauge->check), &gauge->exhibit);
    if (gauge->is_outdated)
        copy_horizon(gauge, rig_check(rig, gauge->check), SLICE_BYTES);
}

static void exchange(void *context)
{
    publish_measured(context);
    take_next(context);
}

/* Until a rig appears, subscribers still see that the monitor is there and waiting. */
static void start_round(void *context)
{
    Gauge *gauge = context;
    const Parts *parts = gauge->parts;
    bool is_empty = fleet_count(parts->fleet) == 0;
    for (size_t k = 0; k < parts->config->checks.count && (is_empty || gauge->shows_placeholders);
         k++) {
        StatusEvent status;
        if (!is_empty)
            outbox_withdraw_status(parts->outbox, parts->config->checks.items[k].name, NULL);
        else if (parts_status(parts, NULL, k, &status))
            parts->driver.give_status(parts->driver.self, &status);
    }
    gauge->shows_placeholders = is_empty;
    gauge->next = 0;
    take_next(gauge);
}

static bool has_time(void *context, double done)
{
    (void)done;
    return clock_now() < ((const Gauge *)context)->deadline;
}

static void measure(Gauge *gauge)
{
    Measure *found = &gauge->measure;
    double guess = found->distance > 0 ? found->distance : gauge->status.threshold;
    *found = (Measure){NAN, NAN, NAN, found->samples};
    Span span = snapshot_common_span(&gauge->snapshot);
    if (!(span.from <= span.until))
        return;
    SkoroOptions options = check_config_options(gauge->snapshot.config);
    SkoroTrace traces[2] = {trace_view(&gauge->snapshot.traces[0]),
                            trace_view(&gauge->snapshot.traces[1])};
    SkoroSearch search = {.guess = guess,
                          .known_high = gauge->known_high,
                          .keep_going = has_time,
                          .context = gauge,
                          .lean = check_config_lean(gauge->snapshot.config)};
    SkoroBounds bounds;
    if (skoro_least_threshold(&options, traces, &search, &bounds) == SKORO_OK) {
        found->distance = skoro_bounds_estimate(bounds);
        found->distance_low = fmin(found->distance, number_rounded(bounds.low, 6));
    }
    if (skoro_fit_lag(&options, traces, lag_range(gauge->snapshot.config), &found->lag) == SKORO_OK)
        found->lag = number_rounded(found->lag, 4);
}

static void run_round(Gauge *gauge, double seconds)
{
    LoopCalls *calls = gauge->parts->calls;
    double spent = 0;
    for (bool is_open = loop_calls_make(calls, start_round, gauge); is_open && gauge->has_check;
         is_open = loop_calls_make(calls, exchange, gauge)) {
        while (gauge->is_outdated && !snapshot_is_filled(&gauge->snapshot)) {
            if (!loop_calls_make(calls, copy_more, gauge))
                return;
        }
        /* What a cheap check leaves goes to those after it. */
        double start = clock_now();
        gauge->deadline = start + (seconds - spent) / (double)(gauge->total - gauge->next + 1);
        if (gauge->has_exhibit)
            gauge->diagnosis = exhibit_diagnose(&gauge->exhibit);
        if (gauge->is_outdated)
            measure(gauge);
        spent += clock_now() - start;
    }
}

static void *run_rounds(void *context)
{
    Gauge *gauge = context;
    priority_lower_thread();
    double interval = gauge->parts->config->status_interval;
    for (double due = clock_now(); loop_calls_sleep_until(gauge->parts->calls, due);) {
        bool is_due = clock_now() >= due;
        run_round(gauge, fmin(fmax(SHARE_OF_TIME * interval, LEAST_ROUND_SECONDS), 1));
        due = is_due ? fmax(due + interval, clock_now()) : due;
    }
    return NULL;
}

Gauge *gauge_start(const Parts *parts, Problem *problem)
{
    Gauge *gauge = allocate(1, sizeof *gauge);
    gauge->parts = parts;
    if (pthread_create(&gauge->thread, NULL, run_rounds, gauge) == 0)
        return gauge;
    problem_set(problem, "cannot start a thread for statuses");
    free(gauge);
    return NULL;
}

void gauge_stop(Gauge *gauge)
{
    if (!gauge)
        return;
    pthread_join(gauge->thread, NULL);
    snapshot_free(&gauge->snapshot);
    exhibit_free(&gauge->exhibit);
    free(gauge);
}

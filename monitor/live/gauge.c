/* Measures each check's distance and lag for its status. This is the costly part of a status, so it
 * runs on copies, on its own thread, and for a bounded share of the time. */
#include <sys/resource.h>
#include <unistd.h>

#include "adapters/base/clock.h"
#include "monitor/web/view.h"
#include "service.h"
#include "skoro/analysis.h"

static const double SHARE_OF_TIME = 0.15, LEAST_ROUND_SECONDS = 0.03, PRECISE = 1.01;

typedef struct {
    Service *service;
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
    double deadline;
} Gauge;

static void remember(Watched *watched, double time)
{
    RowQueue *history = &watched->history;
    double last = history->count > 0 ? queue_at(history, history->count - 1)[0] : NAN;
    if (time < last)
        history->count = 0;
    if (isnan(time) || time == last)
        return;
    if (history->count > 0 && history->count == history->limit)
        queue_pop(history);
    double *row = queue_push(history);
    if (row)
        memcpy(row, (double[]){time, watched->measure.distance, watched->measure.lag},
               history->width * sizeof *row);
}

static void publish_measured(Gauge *gauge)
{
    Service *service = gauge->service;
    Rig *rig = gauge->rig < service->fleet.count ? service->fleet.rigs[gauge->rig] : NULL;
    if (!gauge->has_check || !rig || rig->serial != gauge->serial)
        return;
    rig->watched[gauge->check].measure = gauge->measure;
    remember(&rig->watched[gauge->check], gauge->status.t);
    /* The state is today's, to agree with seq; the counts are those that were measured. */
    StatusEvent status = service_status(service, rig, gauge->check);
    status.t = gauge->status.t;
    memcpy(status.samples, gauge->status.samples, sizeof status.samples);
    outbox_status(&service->outbox, &status);
}

static void take_next(Gauge *gauge)
{
    Service *service = gauge->service;
    size_t checks = service->config->checks.count;
    gauge->total = service->fleet.count * checks;
    gauge->has_check = gauge->next < gauge->total;
    if (!gauge->has_check)
        return;
    gauge->rig = gauge->next / checks;
    gauge->check = gauge->next++ % checks;
    const Rig *rig = service->fleet.rigs[gauge->rig];
    const Watched *watched = &rig->watched[gauge->check];
    const Check *check = watched->check;
    gauge->serial = rig->serial;
    gauge->status = rig_status(rig, gauge->check);
    gauge->measure = watched->measure;
    uint64_t samples = gauge->status.samples[0] + gauge->status.samples[1];
    gauge->is_outdated = samples != gauge->measure.samples ||
                         gauge->measure.distance > PRECISE * gauge->measure.distance_low + 1e-9;
    gauge->measure.samples = samples;
    if (!gauge->is_outdated)
        return;
    double now = check_compared_until(check), horizon = check->config->horizon;
    gauge->snapshot.traces[0].count = 0;
    if (!isnan(now))
        snapshot_take(&gauge->snapshot, check, now - horizon, now + horizon);
    bool has_conformed = check->judges[JUDGE_ALARM].verdict == SKORO_CONFORMS &&
                         check->last_violation < now - horizon - 2 * check->gate.slack;
    gauge->known_high = has_conformed ? check->config->threshold : INFINITY;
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
    Service *service = gauge->service;
    bool is_empty = service->fleet.count == 0;
    for (size_t k = 0;
         k < service->config->checks.count && (is_empty || service->shows_placeholders); k++) {
        StatusEvent status = service_status(service, NULL, k);
        if (is_empty)
            outbox_status(&service->outbox, &status);
        else
            outbox_withdraw_status(&service->outbox, status.check, NULL);
    }
    service->shows_placeholders = is_empty;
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
    Span span = view_common_span(&gauge->snapshot);
    if (!(span.from <= span.until))
        return;
    SkoroOptions options = check_config_options(gauge->snapshot.config);
    SkoroTrace traces[2] = {trace_view(&gauge->snapshot.traces[0]),
                            trace_view(&gauge->snapshot.traces[1])};
    SkoroSearch search = {
        .guess = guess, .known_high = gauge->known_high, .keep_going = has_time, .context = gauge};
    SkoroBounds bounds;
    if (skoro_least_threshold(&options, traces, &search, &bounds) == SKORO_OK) {
        found->distance = skoro_bounds_estimate(bounds);
        found->distance_low = fmin(found->distance, number_rounded(bounds.low, 6));
    }
    if (skoro_fit_lag(&options, traces, view_lag_range(gauge->snapshot.config), &found->lag) ==
        SKORO_OK)
        found->lag = number_rounded(found->lag, 4);
}

static void run_round(Gauge *gauge, double seconds)
{
    LoopCalls *calls = &gauge->service->calls;
    double spent = 0;
    for (bool is_open = loop_calls_make(calls, start_round, gauge); is_open && gauge->has_check;
         is_open = loop_calls_make(calls, exchange, gauge)) {
        /* What a cheap check leaves goes to those after it. */
        double start = clock_now();
        gauge->deadline = start + (seconds - spent) / (double)(gauge->total - gauge->next + 1);
        if (gauge->is_outdated)
            measure(gauge);
        spent += clock_now() - start;
    }
}

void *gauge_run(void *service)
{
    /* On Linux this lowers just the one thread, so that a decision takes the core from it. */
    enum { NICENESS = 10 };
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
    Gauge gauge = {.service = service};
    double interval = gauge.service->config->status_interval;
    for (double due = clock_now(); loop_calls_sleep_until(&gauge.service->calls, due);
         due = fmax(due + interval, clock_now()))
        run_round(&gauge, fmin(fmax(SHARE_OF_TIME * interval, LEAST_ROUND_SECONDS), 1));
    snapshot_free(&gauge.snapshot);
    return NULL;
}

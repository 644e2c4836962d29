#include "status_worker.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/priority.h"
#include "skoro/analysis.h"

/* A round may measure for this fraction of `status_interval`, within a minimum and one second. */
static const double FRACTION_OF_INTERVAL = 0.1, MIN_ROUND_SECONDS = 0.03;

/* A distance whose bounds are further apart than this is measured again, even with no
 * new samples. */
static const double PRECISE_RATIO = 1.01;

/* A round that takes this many times too long or too short changes the stride. */
static const double OVERSPENT = 1.25;
enum { MAX_STRIDE = 16 };

/* Samples are copied in slices, since an alarm may have to wait for one slice. */
enum { SLICE_BYTES = 1 << 17 };

/* Both threads use these fields, but never at once: the worker waits while the loop runs its
 * call. */
struct StatusWorker {
    const Runtime *runtime;
    pthread_t thread;
    bool shows_placeholders; /* the last round emitted statuses with no rig */
    size_t next;             /* counts through every check of every rig */
    size_t total;
    size_t round, stride; /* a check that is ok is measured in one round of every `stride` */

    /* These describe the check that is being measured. */
    bool has_check;
    bool is_outdated; /* the last measurement must be repeated */
    size_t rig, check;
    uint64_t serial; /* of the rig */
    StatusEvent status;
    HorizonMeasurement measure;
    double known_high; /* an upper bound on the distance, or infinite */
    Snapshot snapshot;
    bool has_diagnosis_input;
    DiagnosisInput diagnosis_input;
    Diagnosis diagnosis;
    double deadline;
};

static void add_to_history(CheckMeasurements *measurements, double time)
{
    RowQueue *history = &measurements->history;
    double last = history->count > 0 ? row_queue_at(history, history->count - 1)[0] : NAN;
    if (time < last)
        history->count = 0;
    if (isnan(time) || time == last)
        return;
    if (history->count > 0 && history->count == history->limit)
        row_queue_pop(history);
    double *row = row_queue_push(history);
    if (row)
        memcpy(row, (double[]){time, measurements->measure.distance, measurements->measure.lag},
               history->width * sizeof *row);
}

/* Null if the rig has been removed, or has moved in the fleet, since its samples were copied. */
static Rig *current_rig(const StatusWorker *worker)
{
    Rig *rig = fleet_rig(worker->runtime->fleet, worker->rig);
    return worker->has_check && rig && rig_serial(rig) == worker->serial ? rig : NULL;
}

static void set_early_diagnosis(StatusWorker *worker, Check *check)
{
    if (worker->has_diagnosis_input)
        check_set_early_diagnosis(check, worker->diagnosis_input.seq, worker->diagnosis);
    /* An alarm that was raised during the measurement has no diagnosis yet. Its event is already
     * out, so a diagnosis on the loop's thread does not delay it. */
    if (check_status(check).diagnosis.kind == FAULT_NONE &&
        check_copy_diagnosis_input(check, &worker->diagnosis_input))
        check_set_early_diagnosis(check, worker->diagnosis_input.seq,
                                  diagnosis_input_diagnose(&worker->diagnosis_input));
}

static void publish_measured(StatusWorker *worker)
{
    Rig *rig = current_rig(worker);
    if (!rig)
        return;
    CheckMeasurements *measurements = rig_measurements(rig, worker->check);
    measurements->measure = worker->measure;
    add_to_history(measurements, worker->status.t);
    const Driver *driver = &worker->runtime->driver;
    if (driver->refresh)
        driver->refresh(driver->self, rig, worker->check);
    set_early_diagnosis(worker, rig_check(rig, worker->check));
    /* The check state is current, to agree with seq. The time and counts are those that were
     * measured. */
    StatusEvent status;
    if (!runtime_status(worker->runtime, rig, worker->check, &status))
        return;
    status.t = worker->status.t;
    memcpy(status.samples, worker->status.samples, sizeof status.samples);
    driver->emit_status(driver->self, &status);
}

static void copy_horizon(StatusWorker *worker, Check *check, size_t bytes)
{
    const CheckConfig *config = check_setup(check)->config;
    CheckStatus status = check_status(check);
    Span span = {status.until - config->horizon, status.until + config->horizon};
    snapshot_clear(&worker->snapshot);
    if (!isnan(status.until)) {
        check_begin_snapshot(check, span, &worker->snapshot);
        check_fill_snapshot(check, &worker->snapshot, bytes);
    }
    bool has_conformed = status.conforms_since < span.from - 2 * check_config_max_lag(config);
    worker->known_high = has_conformed ? config->threshold : INFINITY;
}

static void copy_more(void *context)
{
    StatusWorker *worker = context;
    const Rig *rig = current_rig(worker);
    /* While messages wait, the loop's turns are long, and one slice in each would delay the
     * statuses. */
    size_t bytes = isnan(worker->runtime->behind_since) ? SLICE_BYTES : SIZE_MAX;
    if (!rig)
        snapshot_clear(&worker->snapshot);
    else if (!check_fill_snapshot(rig_check(rig, worker->check), &worker->snapshot, bytes))
        copy_horizon(worker, rig_check(rig, worker->check), SIZE_MAX);
}

/* However many checks there are, each is measured before a sample can leave its horizon unseen. */
static bool is_due(const StatusWorker *worker, const CheckConfig *config)
{
    double most = fmax(1, config->horizon / worker->runtime->config->status_interval / 2);
    size_t stride = (size_t)fmin((double)worker->stride, most);
    return (worker->round + worker->next) % stride == 0 || worker->status.state != CHECK_OK ||
           !(worker->measure.distance <= config->threshold);
}

static void take_next(StatusWorker *worker)
{
    const Fleet *fleet = worker->runtime->fleet;
    size_t checks = worker->runtime->config->checks.count;
    worker->total = fleet_count(fleet) * checks;
    worker->has_check = worker->next < worker->total;
    if (!worker->has_check)
        return;
    worker->rig = worker->next / checks;
    worker->check = worker->next++ % checks;
    const Rig *rig = fleet_rig(fleet, worker->rig);
    worker->serial = rig_serial(rig);
    worker->status = rig_status(rig, worker->check);
    worker->measure = rig_measurements(rig, worker->check)->measure;
    uint64_t samples = worker->status.samples[0] + worker->status.samples[1];
    worker->is_outdated =
        samples != worker->measure.samples ||
        worker->measure.distance > PRECISE_RATIO * worker->measure.distance_low + 1e-9;
    worker->is_outdated &= is_due(worker, check_setup(rig_check(rig, worker->check))->config);
    if (worker->is_outdated)
        worker->measure.samples = worker->status.is_behind ? 0 : samples;
    worker->has_diagnosis_input =
        worker->is_outdated &&
        check_copy_diagnosis_input(rig_check(rig, worker->check), &worker->diagnosis_input);
    if (worker->is_outdated)
        copy_horizon(worker, rig_check(rig, worker->check), SLICE_BYTES);
}

static void publish_and_take_next(void *context)
{
    publish_measured(context);
    take_next(context);
}

/* Until a rig appears, subscribers still see that the monitor is there and waiting. */
static void start_round(void *context)
{
    StatusWorker *worker = context;
    const Runtime *runtime = worker->runtime;
    bool is_empty = fleet_count(runtime->fleet) == 0;
    for (size_t k = 0;
         k < runtime->config->checks.count && (is_empty || worker->shows_placeholders); k++) {
        StatusEvent status;
        if (!is_empty)
            outbox_withdraw_status(runtime->outbox, runtime->config->checks.items[k].name, NULL);
        else if (runtime_status(runtime, NULL, k, &status))
            runtime->driver.emit_status(runtime->driver.self, &status);
    }
    worker->shows_placeholders = is_empty;
    worker->next = 0;
    take_next(worker);
}

static bool has_time(void *context, double done)
{
    (void)done;
    return clock_now() < ((const StatusWorker *)context)->deadline;
}

static void measure(StatusWorker *worker)
{
    HorizonMeasurement *found = &worker->measure;
    double guess = found->distance > 0 ? found->distance : worker->status.threshold;
    *found = (HorizonMeasurement){NAN, NAN, NAN, found->samples};
    Span span = snapshot_common_span(&worker->snapshot);
    if (!(span.from <= span.until))
        return;
    SkoroOptions options = check_config_options(worker->snapshot.config);
    SkoroTrace traces[2] = {trace_view(&worker->snapshot.traces[0]),
                            trace_view(&worker->snapshot.traces[1])};
    SkoroThresholdSearch search = {.guess = guess,
                                   .known_high = worker->known_high,
                                   .keep_going = has_time,
                                   .context = worker,
                                   .centre_lag = check_config_centre_lag(worker->snapshot.config)};
    SkoroThresholdBounds bounds;
    if (skoro_least_threshold(&options, traces, &search, &bounds) == SKORO_OK) {
        found->distance = skoro_bounds_round_up(bounds);
        found->distance_low = fmin(found->distance, number_rounded(bounds.low, 6));
    }
    if (skoro_fit_lag(&options, traces, lag_range(worker->snapshot.config), &found->lag) ==
        SKORO_OK)
        found->lag = number_rounded(found->lag, 4);
}

static void run_round(StatusWorker *worker, double seconds)
{
    LoopCalls *calls = worker->runtime->calls;
    double spent = 0;
    for (bool is_open = loop_calls_make(calls, start_round, worker); is_open && worker->has_check;
         is_open = loop_calls_make(calls, publish_and_take_next, worker)) {
        while (worker->is_outdated && !snapshot_is_filled(&worker->snapshot)) {
            if (!loop_calls_make(calls, copy_more, worker))
                return;
        }
        /* The time that a cheap check leaves goes to the checks after it. */
        double start = clock_now();
        worker->deadline =
            start + (seconds - spent) /
                        ceil((double)(worker->total - worker->next + 1) / (double)worker->stride);
        if (worker->has_diagnosis_input)
            worker->diagnosis = diagnosis_input_diagnose(&worker->diagnosis_input);
        if (worker->is_outdated)
            measure(worker);
        spent += clock_now() - start;
    }
    /* Even the shortest measurements of a large fleet take longer than a round may. */
    worker->round++;
    if (spent > OVERSPENT * seconds && worker->stride < MAX_STRIDE)
        worker->stride++;
    else if (spent < seconds / OVERSPENT && worker->stride > 1)
        worker->stride--;
}

static void *run_rounds(void *context)
{
    StatusWorker *worker = context;
    priority_lower_thread();
    double interval = worker->runtime->config->status_interval;
    for (double due = clock_now(); loop_calls_sleep_until(worker->runtime->calls, due);) {
        bool is_regular = clock_now() >= due;
        run_round(worker, fmin(fmax(FRACTION_OF_INTERVAL * interval, MIN_ROUND_SECONDS), 1));
        due = is_regular ? fmax(due + interval, clock_now()) : due;
    }
    return NULL;
}

StatusWorker *status_worker_start(const Runtime *runtime, Problem *problem)
{
    StatusWorker *worker = allocate(1, sizeof *worker);
    worker->runtime = runtime;
    worker->stride = 1;
    if (pthread_create(&worker->thread, NULL, run_rounds, worker) == 0)
        return worker;
    problem_set(problem, "cannot start a thread for statuses");
    free(worker);
    return NULL;
}

void status_worker_stop(StatusWorker *worker)
{
    if (!worker)
        return;
    pthread_join(worker->thread, NULL);
    snapshot_free(&worker->snapshot);
    diagnosis_input_free(&worker->diagnosis_input);
    free(worker);
}

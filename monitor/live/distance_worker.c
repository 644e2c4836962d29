#include "distance_worker.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/work_queue.h"
#include "skoro/analysis.h"

enum {
    MAX_QUEUED_BYTES = 32 << 20,
    CALLS_PER_YIELD = 256, /* of the search's callback; they take some hundredths of a second */
};

/* How long a monitor that was asked to stop waits for the distances that are still queued. */
static const double STOP_TIMEOUT = 1;

struct DistanceWorker {
    WorkQueue *queue;
    const atomic_bool *should_stop;
    _Atomic double deadline;
};

typedef struct {
    Job job;
    DistanceWorker *worker;
    RunRows rows;
    void *tag;
    double distance;
    size_t calls;
    bool has_timed_out;
} Measurement;

static bool has_time(Measurement *measurement)
{
    const DistanceWorker *worker = measurement->worker;
    measurement->has_timed_out |= *worker->should_stop && clock_now() > worker->deadline;
    return !measurement->has_timed_out;
}

/* A search cannot be suspended, so a long search runs other jobs inside its callback. */
static bool keep_searching(void *context, double done)
{
    (void)done;
    Measurement *measurement = context;
    if (++measurement->calls % CALLS_PER_YIELD == 0)
        work_queue_yield(measurement->worker->queue);
    return has_time(measurement);
}

static double distance_of(Measurement *measurement)
{
    const RunRows *rows = &measurement->rows;
    if (!rows->config || !has_time(measurement))
        return INFINITY;
    /* Trying the threshold first keeps the estimate on the same side of it as the verdict. */
    SkoroThresholdBounds bounds =
        run_rows_distance(rows, &(SkoroThresholdSearch){.guess = rows->config->threshold,
                                                        .keep_going = keep_searching,
                                                        .context = measurement});
    return measurement->has_timed_out ? INFINITY : skoro_bounds_round_up(bounds);
}

static void measure(void *context)
{
    Measurement *measurement = context;
    measurement->distance = distance_of(measurement);
    run_rows_free(&measurement->rows);
}

DistanceWorker *distance_worker_start(const atomic_bool *should_stop, Problem *problem)
{
    WorkQueue *queue =
        work_queue_start((WorkQueueSetup){"the distances of runs", .threads = 1, .wakeup = -1,
                                          .is_low_priority = true, .keeps_finished = true},
                         problem);
    DistanceWorker worker = {queue, should_stop, INFINITY};
    return queue ? duplicate(&worker, 1, sizeof worker) : NULL;
}

void distance_worker_stop(DistanceWorker *worker)
{
    if (!worker)
        return;
    work_queue_stop(worker->queue);
    free(worker);
}

void distance_worker_add(DistanceWorker *worker, const void *owner, RunRows *rows, void *tag)
{
    Measurement *measurement = allocate(1, sizeof *measurement);
    *measurement = (Measurement){.worker = worker, .tag = tag};
    if (rows && work_queue_bytes(worker->queue) > MAX_QUEUED_BYTES)
        run_rows_free(rows);
    else if (rows)
        measurement->rows = *rows;
    work_queue_add(worker->queue, &measurement->job,
                   (Job){measure, measurement, owner, .bytes = run_rows_bytes(&measurement->rows)});
}

void *distance_worker_collect(DistanceWorker *worker, double *distance)
{
    Measurement *measurement = work_queue_collect(worker->queue);
    if (!measurement)
        return NULL;
    void *tag = measurement->tag;
    *distance = measurement->distance;
    free(measurement);
    return tag;
}

void distance_worker_finish(DistanceWorker *worker)
{
    worker->deadline = clock_now() + STOP_TIMEOUT;
    work_queue_drain(worker->queue);
}

#include "measuring.h"

#include <stdatomic.h>

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "adapters/base/priority.h"
#include "skoro/analysis.h"

enum { MOST_QUEUED_BYTES = 32 << 20 };

/* How long a monitor that is told to stop waits for the distances in hand. */
static const double LAST_PATIENCE = 1;

typedef struct Job {
    Snapshot snapshot;
    void *note;
    double distance;
    struct Job *next;
} Job;

struct Measuring {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    Job *oldest, *newest, *in_hand; /* those before the one in hand are done */
    size_t queued_bytes;
    bool is_stopping;
    _Atomic double last_deadline;
};

typedef struct {
    const Measuring *measuring;
    bool has_run_out;
} Allowance;

static bool has_time(void *context, double done)
{
    (void)done;
    Allowance *allowance = context;
    allowance->has_run_out |= clock_now() > allowance->measuring->last_deadline;
    return !allowance->has_run_out;
}

static double distance_of(const Measuring *measuring, const Job *job)
{
    Allowance allowance = {measuring, false};
    if (!job->snapshot.config || !has_time(&allowance, 0))
        return INFINITY;
    SkoroOptions options = check_config_options(job->snapshot.config);
    SkoroTrace traces[2] = {trace_view(&job->snapshot.traces[0]),
                            trace_view(&job->snapshot.traces[1])};
    /* Trying the threshold itself keeps the distance on the verdict's side of it. */
    SkoroSearch search = {
        .guess = options.threshold, .keep_going = has_time, .context = &allowance};
    SkoroBounds bounds;
    return skoro_least_threshold(&options, traces, &search, &bounds) == SKORO_OK &&
                   !allowance.has_run_out
               ? skoro_bounds_estimate(bounds)
               : INFINITY;
}

static void *work(void *context)
{
    Measuring *measuring = context;
    priority_lower_thread();
    pthread_mutex_lock(&measuring->lock);
    while (!measuring->is_stopping) {
        Job *job = measuring->in_hand;
        if (!job) {
            pthread_cond_wait(&measuring->changed, &measuring->lock);
            continue;
        }
        pthread_mutex_unlock(&measuring->lock);
        job->distance = distance_of(measuring, job);
        size_t bytes = snapshot_bytes(&job->snapshot);
        snapshot_free(&job->snapshot);
        pthread_mutex_lock(&measuring->lock);
        measuring->queued_bytes -= bytes;
        measuring->in_hand = job->next;
        pthread_cond_broadcast(&measuring->changed);
    }
    pthread_mutex_unlock(&measuring->lock);
    return NULL;
}

Measuring *measuring_start(Problem *problem)
{
    Measuring *measuring = allocate(1, sizeof *measuring);
    *measuring = (Measuring){.lock = PTHREAD_MUTEX_INITIALIZER,
                             .changed = PTHREAD_COND_INITIALIZER,
                             .last_deadline = INFINITY};
    if (pthread_create(&measuring->thread, NULL, work, measuring) == 0)
        return measuring;
    problem_set(problem, "cannot start a thread for the distances of runs");
    free(measuring);
    return NULL;
}

void measuring_stop(Measuring *measuring)
{
    if (!measuring)
        return;
    pthread_mutex_lock(&measuring->lock);
    measuring->is_stopping = true;
    pthread_cond_broadcast(&measuring->changed);
    pthread_mutex_unlock(&measuring->lock);
    pthread_join(measuring->thread, NULL);
    free(measuring);
}

void measuring_add(Measuring *measuring, Snapshot *snapshot, void *note)
{
    Job *job = allocate(1, sizeof *job);
    *job = (Job){snapshot ? *snapshot : (Snapshot){0}, note, INFINITY, NULL};
    pthread_mutex_lock(&measuring->lock);
    if (measuring->queued_bytes > MOST_QUEUED_BYTES) {
        snapshot_free(&job->snapshot);
        job->snapshot = (Snapshot){0};
    }
    measuring->queued_bytes += snapshot_bytes(&job->snapshot);
    *(measuring->oldest ? &measuring->newest->next : &measuring->oldest) = job;
    measuring->newest = job;
    if (!measuring->in_hand)
        measuring->in_hand = job;
    pthread_cond_broadcast(&measuring->changed);
    pthread_mutex_unlock(&measuring->lock);
}

void *measuring_collect(Measuring *measuring, double *distance)
{
    pthread_mutex_lock(&measuring->lock);
    Job *job = measuring->oldest != measuring->in_hand ? measuring->oldest : NULL;
    if (job)
        measuring->oldest = job->next;
    pthread_mutex_unlock(&measuring->lock);
    if (!job)
        return NULL;
    void *note = job->note;
    *distance = job->distance;
    free(job);
    return note;
}

void measuring_hurry(Measuring *measuring)
{
    measuring->last_deadline = clock_now() + LAST_PATIENCE;
    pthread_mutex_lock(&measuring->lock);
    while (measuring->in_hand)
        pthread_cond_wait(&measuring->changed, &measuring->lock);
    pthread_mutex_unlock(&measuring->lock);
}

#include "distance_worker.h"

#include <stdatomic.h>
#include <sys/queue.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/priority.h"
#include "skoro/analysis.h"

enum {
    MAX_QUEUED_BYTES = 32 << 20,
    CALLS_IN_TURN = 256, /* from the search; some hundredths of a second */
};

/* How long a monitor that is told to stop waits for the distances in hand. */
static const double LAST_TIMEOUT = 1;

typedef struct Job {
    Snapshot snapshot;
    const void *owner;
    void *note;
    double distance;
    TAILQ_ENTRY(Job) links;
} Job;

struct DistanceWorker {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    TAILQ_HEAD(, Job) waiting, done;
    size_t unfinished, queued_bytes;
    bool is_stopping;
    _Atomic double last_deadline;
};

/* A job in hand. A search cannot be put aside, so a long one lets others run inside its callback.
 */
typedef struct Search {
    DistanceWorker *distance_worker;
    const Job *job;
    const struct Search *interrupted; /* may be null */
    size_t calls;
    bool has_run_out;
} Search;

static bool do_next_job(DistanceWorker *distance_worker, const Search *interrupted);

static bool has_time(Search *own)
{
    own->has_run_out |= clock_now() > own->distance_worker->last_deadline;
    return !own->has_run_out;
}

static bool give_way(void *context, double done)
{
    (void)done;
    Search *own = context;
    if (++own->calls % CALLS_IN_TURN == 0) {
        pthread_mutex_lock(&own->distance_worker->lock);
        while (do_next_job(own->distance_worker, own))
            continue;
        pthread_mutex_unlock(&own->distance_worker->lock);
    }
    return has_time(own);
}

static double distance_of(Search *own)
{
    const Job *job = own->job;
    if (!job->snapshot.config || !has_time(own))
        return INFINITY;
    SkoroOptions options = check_config_options(job->snapshot.config);
    SkoroTrace traces[2] = {trace_view(&job->snapshot.traces[0]),
                            trace_view(&job->snapshot.traces[1])};
    /* Trying the threshold itself keeps the distance on the verdict's side of it. */
    SkoroSearch search = {.guess = options.threshold,
                          .keep_going = give_way,
                          .context = own,
                          .lean = check_config_lean(job->snapshot.config)};
    SkoroBounds bounds;
    return skoro_least_threshold(&options, traces, &search, &bounds) == SKORO_OK &&
                   !own->has_run_out
               ? skoro_bounds_estimate(bounds)
               : INFINITY;
}

static bool is_in_hand(const Search *search, const void *owner)
{
    while (search && search->job->owner != owner)
        search = search->interrupted;
    return search != NULL;
}

/* Does the oldest job whose owner has none in hand, if there is one. The caller holds the lock. */
static bool do_next_job(DistanceWorker *distance_worker, const Search *interrupted)
{
    Job *job = TAILQ_FIRST(&distance_worker->waiting);
    while (job && is_in_hand(interrupted, job->owner))
        job = TAILQ_NEXT(job, links);
    if (!job)
        return false;
    TAILQ_REMOVE(&distance_worker->waiting, job, links);
    pthread_mutex_unlock(&distance_worker->lock);
    job->distance = distance_of(&(Search){distance_worker, job, interrupted, 0, false});
    size_t bytes = snapshot_bytes(&job->snapshot);
    snapshot_free(&job->snapshot);
    pthread_mutex_lock(&distance_worker->lock);
    distance_worker->queued_bytes -= bytes;
    distance_worker->unfinished--;
    TAILQ_INSERT_TAIL(&distance_worker->done, job, links);
    pthread_cond_broadcast(&distance_worker->changed);
    return true;
}

static void *work(void *context)
{
    DistanceWorker *distance_worker = context;
    priority_lower_thread();
    pthread_mutex_lock(&distance_worker->lock);
    while (!distance_worker->is_stopping) {
        if (!do_next_job(distance_worker, NULL))
            pthread_cond_wait(&distance_worker->changed, &distance_worker->lock);
    }
    pthread_mutex_unlock(&distance_worker->lock);
    return NULL;
}

DistanceWorker *distance_worker_start(Problem *problem)
{
    DistanceWorker *distance_worker = allocate(1, sizeof *distance_worker);
    *distance_worker = (DistanceWorker){.lock = PTHREAD_MUTEX_INITIALIZER,
                                        .changed = PTHREAD_COND_INITIALIZER,
                                        .last_deadline = INFINITY};
    TAILQ_INIT(&distance_worker->waiting);
    TAILQ_INIT(&distance_worker->done);
    if (pthread_create(&distance_worker->thread, NULL, work, distance_worker) == 0)
        return distance_worker;
    problem_set(problem, "cannot start a thread for the distances of runs");
    free(distance_worker);
    return NULL;
}

void distance_worker_stop(DistanceWorker *distance_worker)
{
    if (!distance_worker)
        return;
    pthread_mutex_lock(&distance_worker->lock);
    distance_worker->is_stopping = true;
    pthread_cond_broadcast(&distance_worker->changed);
    pthread_mutex_unlock(&distance_worker->lock);
    pthread_join(distance_worker->thread, NULL);
    free(distance_worker);
}

void distance_worker_add(DistanceWorker *distance_worker, const void *owner, Snapshot *snapshot,
                         void *note)
{
    Job *job = allocate(1, sizeof *job);
    *job = (Job){snapshot ? *snapshot : (Snapshot){0}, owner, note, .distance = INFINITY};
    pthread_mutex_lock(&distance_worker->lock);
    if (distance_worker->queued_bytes > MAX_QUEUED_BYTES) {
        snapshot_free(&job->snapshot);
        job->snapshot = (Snapshot){0};
    }
    distance_worker->queued_bytes += snapshot_bytes(&job->snapshot);
    distance_worker->unfinished++;
    TAILQ_INSERT_TAIL(&distance_worker->waiting, job, links);
    pthread_cond_broadcast(&distance_worker->changed);
    pthread_mutex_unlock(&distance_worker->lock);
}

void *distance_worker_collect(DistanceWorker *distance_worker, double *distance)
{
    pthread_mutex_lock(&distance_worker->lock);
    Job *job = TAILQ_FIRST(&distance_worker->done);
    if (job)
        TAILQ_REMOVE(&distance_worker->done, job, links);
    pthread_mutex_unlock(&distance_worker->lock);
    if (!job)
        return NULL;
    void *note = job->note;
    *distance = job->distance;
    free(job);
    return note;
}

void distance_worker_hurry(DistanceWorker *distance_worker)
{
    distance_worker->last_deadline = clock_now() + LAST_TIMEOUT;
    pthread_mutex_lock(&distance_worker->lock);
    while (distance_worker->unfinished > 0)
        pthread_cond_wait(&distance_worker->changed, &distance_worker->lock);
    pthread_mutex_unlock(&distance_worker->lock);
}

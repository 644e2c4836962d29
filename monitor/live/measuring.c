#include "measuring.h"

#include <stdatomic.h>
#include <sys/queue.h>

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "adapters/base/priority.h"
#include "skoro/analysis.h"

enum {
    MOST_QUEUED_BYTES = 32 << 20,
    CALLS_IN_TURN = 256, /* from the search; some hundredths of a second */
};

/* How long a monitor that is told to stop waits for the distances in hand. */
static const double LAST_PATIENCE = 1;

typedef struct Job {
    Snapshot snapshot;
    const void *owner;
    void *note;
    double distance;
    TAILQ_ENTRY(Job) links;
} Job;

struct Measuring {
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
    Measuring *measuring;
    const Job *job;
    const struct Search *interrupted; /* may be null */
    size_t calls;
    bool has_run_out;
} Search;

static bool do_next_job(Measuring *measuring, const Search *interrupted);

static bool has_time(Search *own)
{
    own->has_run_out |= clock_now() > own->measuring->last_deadline;
    return !own->has_run_out;
}

static bool give_way(void *context, double done)
{
    (void)done;
    Search *own = context;
    if (++own->calls % CALLS_IN_TURN == 0) {
        pthread_mutex_lock(&own->measuring->lock);
        while (do_next_job(own->measuring, own))
            continue;
        pthread_mutex_unlock(&own->measuring->lock);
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
static bool do_next_job(Measuring *measuring, const Search *interrupted)
{
    Job *job = TAILQ_FIRST(&measuring->waiting);
    while (job && is_in_hand(interrupted, job->owner))
        job = TAILQ_NEXT(job, links);
    if (!job)
        return false;
    TAILQ_REMOVE(&measuring->waiting, job, links);
    pthread_mutex_unlock(&measuring->lock);
    job->distance = distance_of(&(Search){measuring, job, interrupted, 0, false});
    size_t bytes = snapshot_bytes(&job->snapshot);
    snapshot_free(&job->snapshot);
    pthread_mutex_lock(&measuring->lock);
    measuring->queued_bytes -= bytes;
    measuring->unfinished--;
    TAILQ_INSERT_TAIL(&measuring->done, job, links);
    pthread_cond_broadcast(&measuring->changed);
    return true;
}

static void *work(void *context)
{
    Measuring *measuring = context;
    priority_lower_thread();
    pthread_mutex_lock(&measuring->lock);
    while (!measuring->is_stopping) {
        if (!do_next_job(measuring, NULL))
            pthread_cond_wait(&measuring->changed, &measuring->lock);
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
    TAILQ_INIT(&measuring->waiting);
    TAILQ_INIT(&measuring->done);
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

void measuring_add(Measuring *measuring, const void *owner, Snapshot *snapshot, void *note)
{
    Job *job = allocate(1, sizeof *job);
    *job = (Job){snapshot ? *snapshot : (Snapshot){0}, owner, note, .distance = INFINITY};
    pthread_mutex_lock(&measuring->lock);
    if (measuring->queued_bytes > MOST_QUEUED_BYTES) {
        snapshot_free(&job->snapshot);
        job->snapshot = (Snapshot){0};
    }
    measuring->queued_bytes += snapshot_bytes(&job->snapshot);
    measuring->unfinished++;
    TAILQ_INSERT_TAIL(&measuring->waiting, job, links);
    pthread_cond_broadcast(&measuring->changed);
    pthread_mutex_unlock(&measuring->lock);
}

void *measuring_collect(Measuring *measuring, double *distance)
{
    pthread_mutex_lock(&measuring->lock);
    Job *job = TAILQ_FIRST(&measuring->done);
    if (job)
        TAILQ_REMOVE(&measuring->done, job, links);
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
    while (measuring->unfinished > 0)
        pthread_cond_wait(&measuring->changed, &measuring->lock);
    pthread_mutex_unlock(&measuring->lock);
}

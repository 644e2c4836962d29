#include "work_queue.h"

#include <pthread.h>

#include "adapters/base/memory.h"
#include "priority.h"
#include "wakeup.h"

struct WorkQueue {
    WorkQueueSetup setup;
    pthread_t *threads;
    size_t thread_count;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t has_work, has_finished;
    TAILQ_HEAD(, Job) waiting, running, finished;
    size_t bytes;
    bool is_stopping;
};

static bool is_owner_busy(const WorkQueue *queue, const void *owner)
{
    const Job *job = owner ? TAILQ_FIRST(&queue->running) : NULL;
    while (job && job->owner != owner)
        job = TAILQ_NEXT(job, links);
    return job != NULL;
}

static void finish(WorkQueue *queue, Job *job)
{
    TAILQ_REMOVE(&queue->running, job, links);
    queue->bytes -= job->bytes;
    if (queue->setup.keeps_finished)
        TAILQ_INSERT_TAIL(&queue->finished, job, links);
    /* This comes last, since the caller may free the job as soon as it sees the flag. */
    job->is_pending = false;
    pthread_cond_broadcast(&queue->has_finished);
    /* The owner's next job may now start, and this thread may not be one that goes on to it. */
    if (!TAILQ_EMPTY(&queue->waiting))
        pthread_cond_signal(&queue->has_work);
    if (queue->setup.wakeup >= 0)
        wakeup_signal(queue->setup.wakeup);
}

/* Runs the oldest job that may start, if there is one. The caller holds the lock. */
static bool run_next(WorkQueue *queue)
{
    Job *job = TAILQ_FIRST(&queue->waiting);
    while (job && is_owner_busy(queue, job->owner))
        job = TAILQ_NEXT(job, links);
    if (!job || queue->is_stopping)
        return false;
    TAILQ_REMOVE(&queue->waiting, job, links);
    TAILQ_INSERT_TAIL(&queue->running, job, links);
    pthread_mutex_unlock(&queue->lock);
    job->run(job->context);
    pthread_mutex_lock(&queue->lock);
    finish(queue, job);
    return true;
}

static void *run_thread(void *context)
{
    WorkQueue *queue = context;
    if (queue->setup.is_low_priority)
        priority_lower_thread();
    pthread_mutex_lock(&queue->lock);
    while (!queue->is_stopping) {
        if (!run_next(queue))
            pthread_cond_wait(&queue->has_work, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

WorkQueue *work_queue_start(WorkQueueSetup setup, Problem *problem)
{
    WorkQueue *queue = allocate(1, sizeof *queue);
    *queue = (WorkQueue){setup, allocate(setup.threads, sizeof(pthread_t)),
                         .lock = PTHREAD_MUTEX_INITIALIZER, .has_work = PTHREAD_COND_INITIALIZER,
                         .has_finished = PTHREAD_COND_INITIALIZER};
    TAILQ_INIT(&queue->waiting);
    TAILQ_INIT(&queue->running);
    TAILQ_INIT(&queue->finished);
    while (queue->thread_count < setup.threads &&
           pthread_create(&queue->threads[queue->thread_count], NULL, run_thread, queue) == 0)
        queue->thread_count++;
    if (queue->thread_count == setup.threads)
        return queue;
    problem_set(problem, "cannot start a thread for %s", setup.purpose);
    work_queue_stop(queue);
    return NULL;
}

void work_queue_stop(WorkQueue *queue)
{
    if (!queue)
        return;
    pthread_mutex_lock(&queue->lock);
    queue->is_stopping = true;
    pthread_cond_broadcast(&queue->has_work);
    pthread_mutex_unlock(&queue->lock);
    for (size_t k = 0; k < queue->thread_count; k++)
        pthread_join(queue->threads[k], NULL);
    free(queue->threads);
    free(queue);
}

void work_queue_add(WorkQueue *queue, Job *job, Job what)
{
    *job = what;
    job->is_pending = true;
    pthread_mutex_lock(&queue->lock);
    queue->bytes += job->bytes;
    TAILQ_INSERT_TAIL(&queue->waiting, job, links);
    pthread_cond_signal(&queue->has_work);
    pthread_mutex_unlock(&queue->lock);
}

void *work_queue_collect(WorkQueue *queue)
{
    pthread_mutex_lock(&queue->lock);
    Job *job = TAILQ_FIRST(&queue->finished);
    if (job)
        TAILQ_REMOVE(&queue->finished, job, links);
    pthread_mutex_unlock(&queue->lock);
    return job ? job->context : NULL;
}

void work_queue_drain(WorkQueue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (!TAILQ_EMPTY(&queue->running) || !TAILQ_EMPTY(&queue->waiting))
        pthread_cond_wait(&queue->has_finished, &queue->lock);
    pthread_mutex_unlock(&queue->lock);
}

void work_queue_await(WorkQueue *queue, const Job *job)
{
    pthread_mutex_lock(&queue->lock);
    while (job->is_pending) {
        if (!run_next(queue))
            pthread_cond_wait(&queue->has_finished, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
}

void work_queue_yield(WorkQueue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (run_next(queue))
        continue;
    pthread_mutex_unlock(&queue->lock);
}

size_t work_queue_bytes(WorkQueue *queue)
{
    pthread_mutex_lock(&queue->lock);
    size_t bytes = queue->bytes;
    pthread_mutex_unlock(&queue->lock);
    return bytes;
}

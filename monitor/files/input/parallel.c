#include "parallel.h"

#include <pthread.h>
#include <sched.h>

typedef struct TaskPool TaskPool;

typedef struct {
    TaskPool *pool;
    pthread_t thread;
    size_t index;
    Progress part;
} Worker;

struct TaskPool {
    Task *task;
    void *context;
    size_t count;
    Progress *progress;
    Problem *problem;
    pthread_mutex_t lock;
    size_t next, first_failure; /* first_failure is `count` while no task has failed */
    Worker workers[MAX_THREADS];
};

size_t parallel_width(void)
{
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return cores < MAX_THREADS ? (size_t)cores : MAX_THREADS;
}

static void note_failure(TaskPool *pool, size_t index, const Problem *problem)
{
    if (index > pool->first_failure)
        return;
    pool->first_failure = index;
    *pool->problem = *problem;
    for (size_t k = 0; k < MAX_THREADS; k++) {
        if (pool->workers[k].index > index)
            pool->workers[k].part.is_abandoned = true;
    }
}

static void *work(void *context)
{
    Worker *worker = context;
    TaskPool *pool = worker->pool;
    Problem problem;
    pthread_mutex_lock(&pool->lock);
    while (pool->next < pool->first_failure) {
        worker->index = pool->next++;
        worker->part = progress_part(pool->progress, pool->count);
        pthread_mutex_unlock(&pool->lock);
        bool is_done = pool->task(pool->context, worker->index, &worker->part, &problem);
        progress_show(&worker->part, 1);
        pthread_mutex_lock(&pool->lock);
        if (!is_done)
            note_failure(pool, worker->index, &problem);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

bool parallel_run(Task *task, void *context, size_t count, Progress *progress, Problem *problem)
{
    TaskPool pool = {
        task, context, count, progress, problem, PTHREAD_MUTEX_INITIALIZER, .first_failure = count};
    for (size_t k = 0; k < MAX_THREADS; k++)
        pool.workers[k].pool = &pool;
    progress_show(progress, 0);
    /* The calling thread is a worker too, so the tasks get done even if no thread can start. */
    size_t started = 1;
    while (started < count && started < parallel_width() &&
           pthread_create(&pool.workers[started].thread, NULL, work, &pool.workers[started]) == 0)
        started++;
    work(&pool.workers[0]);
    while (--started > 0)
        pthread_join(pool.workers[started].thread, NULL);
    return pool.first_failure == count;
}

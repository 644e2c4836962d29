#include "parallel.h"

#include <pthread.h>
#include <sched.h>

typedef struct Crew Crew;

typedef struct {
    Crew *crew;
    pthread_t thread;
    size_t index;
    Progress part;
} Worker;

struct Crew {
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

static void note_failure(Crew *crew, size_t index, const Problem *problem)
{
    if (index > crew->first_failure)
        return;
    crew->first_failure = index;
    *crew->problem = *problem;
    for (size_t k = 0; k < MAX_THREADS; k++) {
        if (crew->workers[k].index > index)
            crew->workers[k].part.is_abandoned = true;
    }
}

static void *work(void *context)
{
    Worker *worker = context;
    Crew *crew = worker->crew;
    Problem problem;
    pthread_mutex_lock(&crew->lock);
    while (crew->next < crew->first_failure) {
        worker->index = crew->next++;
        worker->part = progress_part(crew->progress, crew->count);
        pthread_mutex_unlock(&crew->lock);
        bool is_done = crew->task(crew->context, worker->index, &worker->part, &problem);
        progress_show(&worker->part, 1);
        pthread_mutex_lock(&crew->lock);
        if (!is_done)
            note_failure(crew, worker->index, &problem);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

bool parallel_run(Task *task, void *context, size_t count, Progress *progress, Problem *problem)
{
    Crew crew = {
        task, context, count, progress, problem, PTHREAD_MUTEX_INITIALIZER, .first_failure = count};
    for (size_t k = 0; k < MAX_THREADS; k++)
        crew.workers[k].crew = &crew;
    progress_show(progress, 0);
    /* The calling thread is a worker too, so the tasks get done even if no thread can start. */
    size_t started = 1;
    while (started < count && started < parallel_width() &&
           pthread_create(&crew.workers[started].thread, NULL, work, &crew.workers[started]) == 0)
        started++;
    work(&crew.workers[0]);
    while (--started > 0)
        pthread_join(crew.workers[started].thread, NULL);
    return crew.first_failure == count;
}

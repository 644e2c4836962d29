#include "errands.h"

#include <pthread.h>

#include "adapters/base/memory.h"
#include "adapters/os/wakeup.h"

enum { THREADS = 4 };

struct Errands {
    int wakeup;
    pthread_t threads[THREADS];
    size_t count;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    Errand *first, *last;
    bool is_stopping;
};

/* Null once they stop. */
static Errand *await_errand(Errands *errands)
{
    pthread_mutex_lock(&errands->lock);
    while (!errands->first && !errands->is_stopping)
        pthread_cond_wait(&errands->changed, &errands->lock);
    Errand *errand = errands->is_stopping ? NULL : errands->first;
    if (errand)
        errands->first = errand->next;
    pthread_mutex_unlock(&errands->lock);
    return errand;
}

static void *run_errands(void *context)
{
    Errands *errands = context;
    for (Errand *errand = NULL; (errand = await_errand(errands)) != NULL;) {
        errand->run(errand->context);
        errand->is_out = false;
        wakeup_signal(errands->wakeup);
    }
    return NULL;
}

Errands *errands_start(int wakeup, Problem *problem)
{
    Errands *errands = allocate(1, sizeof *errands);
    errands->wakeup = wakeup;
    pthread_mutex_init(&errands->lock, NULL);
    pthread_cond_init(&errands->changed, NULL);
    while (errands->count < THREADS &&
           pthread_create(&errands->threads[errands->count], NULL, run_errands, errands) == 0)
        errands->count++;
    if (errands->count == THREADS)
        return errands;
    problem_set(problem, "cannot start the threads that speak to NATS");
    errands_stop(errands);
    return NULL;
}

void errands_stop(Errands *errands)
{
    if (!errands)
        return;
    pthread_mutex_lock(&errands->lock);
    errands->is_stopping = true;
    pthread_cond_broadcast(&errands->changed);
    pthread_mutex_unlock(&errands->lock);
    for (size_t k = 0; k < errands->count; k++)
        pthread_join(errands->threads[k], NULL);
    pthread_cond_destroy(&errands->changed);
    pthread_mutex_destroy(&errands->lock);
    free(errands);
}

void errands_send(Errands *errands, Errand *errand, void (*run)(void *context), void *context)
{
    *errand = (Errand){run, context, true, NULL};
    pthread_mutex_lock(&errands->lock);
    if (errands->first)
        errands->last->next = errand;
    else
        errands->first = errand;
    errands->last = errand;
    pthread_cond_signal(&errands->changed);
    pthread_mutex_unlock(&errands->lock);
}

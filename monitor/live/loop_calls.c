#include "loop_calls.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "adapters/base/clock.h"

static const double PATIENCE = 3;

struct Errand {
    void (*run)(void *context);
    void *context;
    bool is_done;
    Errand *next;
};

bool errands_init(Errands *errands, Problem *problem)
{
    *errands = (Errands){.bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    pthread_mutex_init(&errands->lock, NULL);
    clock_condition_init(&errands->changed);
    return errands->bell >= 0 || FAIL(problem, "cannot create an eventfd: %s", strerror(errno));
}

void errands_free(Errands *errands)
{
    if (errands->bell >= 0)
        close(errands->bell);
    pthread_cond_destroy(&errands->changed);
    pthread_mutex_destroy(&errands->lock);
}

void errands_ring(Errands *errands)
{
    eventfd_write(errands->bell, 1);
}

bool errands_ask(Errands *errands, void (*run)(void *context), void *context)
{
    double deadline = clock_now() + PATIENCE;
    pthread_mutex_lock(&errands->lock);
    Errand errand = {run, context, false, errands->waiting};
    errands->waiting = &errand;
    /* Ringing with the lock held would wake the loop only to make it wait. */
    pthread_mutex_unlock(&errands->lock);
    errands_ring(errands);
    pthread_mutex_lock(&errands->lock);
    while (!errand.is_done && !errands->is_closed &&
           clock_condition_wait(&errands->changed, &errands->lock, deadline))
        continue;
    Errand **link = &errands->waiting;
    while (*link && *link != &errand)
        link = &(*link)->next;
    if (*link)
        *link = errand.next;
    pthread_mutex_unlock(&errands->lock);
    return errand.is_done;
}

bool errands_sleep_until(Errands *errands, double moment)
{
    pthread_mutex_lock(&errands->lock);
    while (!errands->is_closed && clock_condition_wait(&errands->changed, &errands->lock, moment))
        continue;
    bool is_open = !errands->is_closed;
    pthread_mutex_unlock(&errands->lock);
    return is_open;
}

void errands_run(Errands *errands)
{
    if (eventfd_read(errands->bell, &(eventfd_t){0}) != 0)
        return;
    pthread_mutex_lock(&errands->lock);
    for (; errands->waiting; errands->waiting = errands->waiting->next) {
        errands->waiting->run(errands->waiting->context);
        errands->waiting->is_done = true;
    }
    pthread_cond_broadcast(&errands->changed);
    pthread_mutex_unlock(&errands->lock);
}

void errands_close(Errands *errands)
{
    pthread_mutex_lock(&errands->lock);
    errands->is_closed = true;
    pthread_cond_broadcast(&errands->changed);
    pthread_mutex_unlock(&errands->lock);
}

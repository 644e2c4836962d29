#include "loop_calls.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "adapters/base/clock.h"

static const double PATIENCE = 3;

struct LoopCall {
    void (*run)(void *context);
    void *context;
    bool is_done;
    LoopCall *next;
};

bool loop_calls_init(LoopCalls *calls, Problem *problem)
{
    *calls = (LoopCalls){.bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    pthread_mutex_init(&calls->lock, NULL);
    clock_condition_init(&calls->changed);
    return calls->bell >= 0 || FAIL(problem, "cannot create an eventfd: %s", strerror(errno));
}

void loop_calls_free(LoopCalls *calls)
{
    if (calls->bell >= 0)
        close(calls->bell);
    pthread_cond_destroy(&calls->changed);
    pthread_mutex_destroy(&calls->lock);
}

void loop_calls_wake(LoopCalls *calls)
{
    eventfd_write(calls->bell, 1);
}

bool loop_calls_make(LoopCalls *calls, void (*run)(void *context), void *context)
{
    double deadline = clock_now() + PATIENCE;
    pthread_mutex_lock(&calls->lock);
    LoopCall call = {run, context, false, calls->waiting};
    calls->waiting = &call;
    /* Ringing with the lock held would wake the loop only to make it wait. */
    pthread_mutex_unlock(&calls->lock);
    loop_calls_wake(calls);
    pthread_mutex_lock(&calls->lock);
    while (!call.is_done && !calls->is_closed &&
           clock_condition_wait(&calls->changed, &calls->lock, deadline))
        continue;
    LoopCall **link = &calls->waiting;
    while (*link && *link != &call)
        link = &(*link)->next;
    if (*link)
        *link = call.next;
    pthread_mutex_unlock(&calls->lock);
    return call.is_done;
}

bool loop_calls_sleep_until(LoopCalls *calls, double moment)
{
    pthread_mutex_lock(&calls->lock);
    while (!calls->is_closed && clock_condition_wait(&calls->changed, &calls->lock, moment))
        continue;
    bool is_open = !calls->is_closed;
    pthread_mutex_unlock(&calls->lock);
    return is_open;
}

void loop_calls_run(LoopCalls *calls)
{
    if (eventfd_read(calls->bell, &(eventfd_t){0}) != 0)
        return;
    pthread_mutex_lock(&calls->lock);
    for (; calls->waiting; calls->waiting = calls->waiting->next) {
        calls->waiting->run(calls->waiting->context);
        calls->waiting->is_done = true;
    }
    pthread_cond_broadcast(&calls->changed);
    pthread_mutex_unlock(&calls->lock);
}

void loop_calls_close(LoopCalls *calls)
{
    pthread_mutex_lock(&calls->lock);
    calls->is_closed = true;
    pthread_cond_broadcast(&calls->changed);
    pthread_mutex_unlock(&calls->lock);
}

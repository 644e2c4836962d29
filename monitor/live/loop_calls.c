#include "loop_calls.h"

#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/wakeup.h"

static const double TIMEOUT = 3;

typedef struct LoopCall {
    void (*run)(void *context);
    void *context;
    bool is_done;
    struct LoopCall *next;
} LoopCall;

struct LoopCalls {
    int wakeup;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    LoopCall *waiting;
    bool is_interrupted, is_closed;
};

LoopCalls *loop_calls_create(Problem *problem)
{
    int wakeup = wakeup_create(problem);
    if (wakeup < 0)
        return NULL;
    LoopCalls *calls = allocate(1, sizeof *calls);
    calls->wakeup = wakeup;
    pthread_mutex_init(&calls->lock, NULL);
    clock_condition_init(&calls->changed);
    return calls;
}

void loop_calls_destroy(LoopCalls *calls)
{
    if (!calls)
        return;
    close(calls->wakeup);
    pthread_cond_destroy(&calls->changed);
    pthread_mutex_destroy(&calls->lock);
    free(calls);
}

int loop_calls_wakeup(const LoopCalls *calls)
{
    return calls->wakeup;
}

void loop_calls_wake(LoopCalls *calls)
{
    wakeup_signal(calls->wakeup);
}

bool loop_calls_make(LoopCalls *calls, void (*run)(void *context), void *context)
{
    double deadline = clock_now() + TIMEOUT;
    pthread_mutex_lock(&calls->lock);
    LoopCall call = {run, context, false, calls->waiting};
    calls->waiting = &call;
    /* Signalling with the lock held would wake the loop only to make it wait. */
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
    while (!calls->is_closed && !calls->is_interrupted &&
           clock_condition_wait(&calls->changed, &calls->lock, moment))
        continue;
    calls->is_interrupted = false;
    bool is_open = !calls->is_closed;
    pthread_mutex_unlock(&calls->lock);
    return is_open;
}

void loop_calls_interrupt_sleep(LoopCalls *calls)
{
    pthread_mutex_lock(&calls->lock);
    calls->is_interrupted = true;
    pthread_cond_broadcast(&calls->changed);
    pthread_mutex_unlock(&calls->lock);
}

void loop_calls_run(LoopCalls *calls)
{
    if (!wakeup_consume(calls->wakeup))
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

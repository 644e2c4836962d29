/* Only the run loop touches the monitor's state, so the path of a sample takes no lock. Another
 * thread asks the loop to run a short function between two batches, and waits for it. */
#ifndef SKORO_LOOP_CALLS_H
#define SKORO_LOOP_CALLS_H

#include "adapters/base/problem.h"

typedef struct LoopCalls LoopCalls;

LoopCalls *loop_calls_create(Problem *problem);
void loop_calls_destroy(LoopCalls *calls);

/* False if the loop has closed, or did not come to it in a few seconds. */
bool loop_calls_make(LoopCalls *calls, void (*run)(void *context), void *context);

/* For one thread: sleeps until a moment on clock_now(), or until it is roused. False if the loop
 * has closed. */
bool loop_calls_sleep_until(LoopCalls *calls, double moment);
void loop_calls_interrupt_sleep(LoopCalls *calls);

/* Wakes the loop. Safe in a signal handler. */
void loop_calls_wake(LoopCalls *calls);

/* For the loop, which should wake when the bell is readable. */
int loop_calls_wakeup(const LoopCalls *calls);
void loop_calls_run(LoopCalls *calls);
void loop_calls_close(LoopCalls *calls);

#endif

/* Lets other threads read and change the monitor's state. Only the loop's thread touches that
 * state, so it needs no lock. Another thread asks the loop to run a short
 * function between two batches, and waits until it has run. */
#ifndef SKORO_LOOP_CALLS_H
#define SKORO_LOOP_CALLS_H

#include "adapters/base/problem.h"

typedef struct LoopCalls LoopCalls;

LoopCalls *loop_calls_create(Problem *problem);
void loop_calls_destroy(LoopCalls *calls);

/* Runs the function on the loop's thread. False if the loop has closed, or did not start the call
 * within a few seconds. */
bool loop_calls_make(LoopCalls *calls, void (*run)(void *context), void *context);

/* Sleeps until `moment` on clock_now(), or until loop_calls_interrupt_sleep. Only one thread may
 * sleep. False if the loop has closed. */
bool loop_calls_sleep_until(LoopCalls *calls, double moment);
void loop_calls_interrupt_sleep(LoopCalls *calls);

/* Wakes the loop. Safe in a signal handler. */
void loop_calls_wake(LoopCalls *calls);

/* The loop calls loop_calls_run whenever this eventfd is readable, and loop_calls_close when it
 * stops. */
int loop_calls_wakeup(const LoopCalls *calls);
void loop_calls_run(LoopCalls *calls);
void loop_calls_close(LoopCalls *calls);

#endif

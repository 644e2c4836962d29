#ifndef SKORO_OS_CLOCK_H
#define SKORO_OS_CLOCK_H

#include <pthread.h>
#include <stdbool.h>

#include "adapters/sample/timestamp.h"

/* Seconds on a clock that is never set. */
double clock_now(void);

/* Unix time, to the millisecond. */
double clock_wall(void);

/* Unix time as it was at the first call, carried on by the clock that is never set. */
Timestamp clock_arrival(void);

/* Returns early on a signal. */
void clock_sleep_until(double moment);

/* A condition variable whose waits run on clock_now(). The wait is false if it timed out. */
void clock_condition_init(pthread_cond_t *condition);
bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, double until);

#endif

/* The operating system's clocks. Timeouts and deadlines use clock_now(), which setting the system's
 * time does not affect. The code from the router to the alarms is passed the time as an argument
 * instead, so that the simulation can run it; only the decoder calls clock_arrival(). All times are
 * in seconds. */
#ifndef SKORO_OS_CLOCK_H
#define SKORO_OS_CLOCK_H

#include <pthread.h>
#include <stdbool.h>

#include "adapters/sample/timestamp.h"

/* Returns the time on the monotonic clock. */
double clock_now(void);

/* Returns the Unix time, rounded to the millisecond. */
double clock_wall(void);

/* Returns a timestamp for a sample that arrives without one. This is the Unix time of the thread's
 * first call plus the monotonic time since, so it never jumps. */
Timestamp clock_arrival(void);

/* Sleeps until a time on clock_now(), or until a signal arrives. */
void clock_sleep_until(double time);

/* A condition variable whose deadlines are on clock_now(). The wait returns false on a timeout. */
void clock_condition_init(pthread_cond_t *condition);
bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, double until);

#endif

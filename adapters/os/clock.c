#include "clock.h"

#include <math.h>
#include <time.h>

static int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

double clock_now(void)
{
    return (double)nanoseconds_on(CLOCK_MONOTONIC) / NANOSECONDS_PER_SECOND;
}

double clock_wall(void)
{
    return round((double)nanoseconds_on(CLOCK_REALTIME) / 1e6) / 1e3;
}

Timestamp clock_arrival(void)
{
    static _Thread_local int64_t monotonic_to_unix;
    int64_t now = nanoseconds_on(CLOCK_MONOTONIC);
    if (monotonic_to_unix == 0)
        monotonic_to_unix = nanoseconds_on(CLOCK_REALTIME) - now;
    return (Timestamp){monotonic_to_unix + now, 0, NANOSECONDS_PER_SECOND};
}

static struct timespec timespec_of(double seconds)
{
    double whole = floor(fmin(seconds, INT32_MAX));
    return (struct timespec){(time_t)whole,
                             (long)(fmin(seconds - whole, 0.999999999) * NANOSECONDS_PER_SECOND)};
}

void clock_sleep_until(double time)
{
    struct timespec until = timespec_of(time);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

void clock_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, double until)
{
    struct timespec deadline = timespec_of(until);
    return pthread_cond_timedwait(condition, mutex, &deadline) == 0;
}

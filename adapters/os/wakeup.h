/* An eventfd by which threads and child processes wake one that waits. */
#ifndef SKORO_OS_WAKEUP_H
#define SKORO_OS_WAKEUP_H

#include "adapters/base/problem.h"

/* -1 if it fails. The caller closes it. */
int wakeup_create(Problem *problem);
void wakeup_signal(int wakeup);

/* Whether it has been rung since it was last asked. */
bool wakeup_consume(int wakeup);

/* Until it is rung, or for so many seconds. It takes the ring. */
void wakeup_wait(int wakeup, double seconds);

#endif

/* A wakeup is an eventfd with which a thread or a child process wakes a thread that waits. It can
 * be polled together with sockets. Signalling never blocks, and several signals before a wait count
 * as one. */
#ifndef SKORO_OS_WAKEUP_H
#define SKORO_OS_WAKEUP_H

#include "adapters/base/problem.h"

/* Returns the file descriptor, which the caller closes, or -1. */
int wakeup_create(Problem *problem);
void wakeup_signal(int wakeup);

/* Resets the wakeup, and returns whether it had been signalled. */
bool wakeup_consume(int wakeup);

/* Waits until the wakeup is signalled or the time is up, and resets the wakeup. */
void wakeup_wait(int wakeup, double seconds);

#endif

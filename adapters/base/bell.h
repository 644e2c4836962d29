/* An eventfd by which threads and child processes wake one that waits. */
#ifndef SKORO_BELL_H
#define SKORO_BELL_H

#include "problem.h"

/* -1 if it fails. The caller closes it. */
int bell_create(Problem *problem);
void bell_ring(int bell);

/* Whether it has been rung since it was last asked. */
bool bell_take(int bell);

/* Until it is rung, or for so many seconds. It takes the ring. */
void bell_wait(int bell, double seconds);

#endif

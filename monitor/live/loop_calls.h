/* Only the run loop touches the monitor's state, so the path of a sample takes no lock. Another
 * thread asks the loop to run a short function between two batches, and waits for it. */
#ifndef SKORO_LOOP_CALLS_H
#define SKORO_LOOP_CALLS_H

#include <pthread.h>

#include "adapters/base/problem.h"

typedef struct Errand Errand;

typedef struct {
    int bell; /* readable when the loop should wake */

    pthread_mutex_t lock;
    pthread_cond_t changed;
    Errand *waiting;
    bool is_closed;
} Errands;

/* Call errands_free whatever the result. */
bool errands_init(Errands *errands, Problem *problem);
void errands_free(Errands *errands);

/* False if the loop has closed, or did not come to it in a few seconds. */
bool errands_ask(Errands *errands, void (*run)(void *context), void *context);

/* Sleeps until a moment on clock_now(). False if the loop has closed. */
bool errands_sleep_until(Errands *errands, double moment);

/* Wakes the loop. Safe in a signal handler. */
void errands_ring(Errands *errands);

/* For the loop. */
void errands_run(Errands *errands);
void errands_close(Errands *errands);

#endif

/* Threads that wait for the servers, so that the loop never does. */
#ifndef SKORO_JETSTREAM_ERRANDS_H
#define SKORO_JETSTREAM_ERRANDS_H

#include <stdatomic.h>

#include "adapters/base/problem.h"

/* While it is out, its context is another thread's. */
typedef struct Errand {
    void (*run)(void *context);
    void *context;
    atomic_bool is_out;
    struct Errand *next;
} Errand;

typedef struct Errands Errands;

/* They ring the bell whenever one is back. */
Errands *errands_start(int wakeup, Problem *problem);

/* Takes null. It waits for those under way; the others never run. */
void errands_stop(Errands *errands);

void errands_send(Errands *errands, Errand *errand, void (*run)(void *context), void *context);

#endif

/* What the system has sent and a model has still to follow, over one stretch in which the system's
 * clock runs on: a whole run, unless that clock leaps. */
#ifndef SKORO_CUES_H
#define SKORO_CUES_H

#include "adapters/base/row_queue.h"
#include "monitor/timeline/point.h"

enum { CUE_TIME, CUE_VALUE, CUE_WIDTH };

typedef struct {
    RowQueue samples; /* each value is a number, or an unknown */
    double known_until;
} InputCues;

typedef struct Cues {
    RunStart run;
    bool begins_run;
    Hole jump;      /* of the clock, if it does not */
    RowQueue times; /* each later than the one before */
    double latest;
    Settled settled;
    bool has_overflowed;
    struct Cues *next;
    size_t input_count;
    InputCues inputs[];
} Cues;

/* `jump` is null where a run begins. */
Cues *cues_create(const RunStart *run, const Hole *jump, size_t input_count);
void cues_destroy(Cues *cues);

void cues_add_time(Cues *cues, double time);
void cues_add_input(Cues *cues, size_t input, double time, double value);

/* Nothing more will come. */
void cues_close(Cues *cues);

static inline bool cues_are_closed(const Cues *cues)
{
    return cues->settled.periodic == INFINITY;
}

/* The most samples that wait of any one signal. */
size_t cues_waiting(const Cues *cues);

#endif

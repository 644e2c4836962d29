/* What the system has sent and a model has still to follow, over one stretch in which the system's
 * clock runs on: a whole run, unless that clock leaps. */
#ifndef SKORO_MODEL_INPUT_QUEUE_H
#define SKORO_MODEL_INPUT_QUEUE_H

#include "adapters/base/row_queue.h"
#include "monitor/timeline/point.h"

enum { INPUT_SAMPLE_TIME, INPUT_SAMPLE_VALUE, INPUT_SAMPLE_WIDTH };

typedef struct {
    RowQueue samples; /* each value is a number, or an unknown */
    double known_until;
} InputSamples;

typedef struct InputQueue {
    RunStart run;
    bool begins_run;
    Gap jump;       /* of the clock, if it does not */
    RowQueue times; /* each later than the one before */
    double latest;
    Watermark watermark;
    bool has_overflowed;
    struct InputQueue *next;
    size_t input_count;
    InputSamples inputs[];
} InputQueue;

/* `jump` is null where a run begins. */
InputQueue *input_queue_create(const RunStart *run, const Gap *jump, size_t input_count);
void input_queue_destroy(InputQueue *queue);

void input_queue_add_time(InputQueue *queue, double time);
void input_queue_add_input(InputQueue *queue, size_t input, double time, double value);

/* Nothing more will come. */
void input_queue_close(InputQueue *queue);

static inline bool input_queue_is_closed(const InputQueue *queue)
{
    return queue->watermark.periodic == INFINITY;
}

/* The most samples that wait of any one signal. */
size_t input_queue_waiting(const InputQueue *queue);

#endif

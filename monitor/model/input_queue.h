/* The system's samples that a model has not yet stepped through. The input sampler fills a queue,
 * and the step scheduler empties it. One queue covers a span in which the system's clock runs
 * without a jump, which is usually a whole run. A queue has no limit of its own. */
#ifndef SKORO_MODEL_INPUT_QUEUE_H
#define SKORO_MODEL_INPUT_QUEUE_H

#include "adapters/base/row_queue.h"
#include "monitor/check/signals/rhythm.h"
#include "monitor/timeline/point.h"

enum { INPUT_SAMPLE_TIME, INPUT_SAMPLE_VALUE, INPUT_SAMPLE_WIDTH };

typedef struct {
    RowQueue samples;   /* each value is a number, or an unknown */
    double known_until; /* the input has no missing sample up to this time */
    Rhythm rhythm;
    double overdue_at; /* steps from this time on wait for the input's next sample; or NaN */
} InputSamples;

typedef struct InputQueue {
    RunStart run;
    bool begins_run;
    Gap jump;       /* the clock jump at which the queue begins, unless it begins a run */
    RowQueue times; /* the times of the system's points, strictly rising */
    double latest;  /* the last time that was added */
    Watermark watermark;
    bool has_overflowed; /* a sample was lost for lack of memory */
    struct InputQueue *next;
    size_t input_count;
    InputSamples inputs[];
} InputQueue;

/* `jump` is null for the queue that begins a run. */
InputQueue *input_queue_create(const RunStart *run, const Gap *jump, size_t input_count);
void input_queue_destroy(InputQueue *queue);

void input_queue_add_time(InputQueue *queue, double time);
void input_queue_add_input(InputQueue *queue, size_t input, double time, double value);

/* Marks that no more samples will be added. */
void input_queue_close(InputQueue *queue);

static inline bool input_queue_is_closed(const InputQueue *queue)
{
    return queue->watermark.periodic == INFINITY;
}

/* The length of the longest list in the queue: the times, or the samples of one input. */
size_t input_queue_waiting(const InputQueue *queue);

#endif

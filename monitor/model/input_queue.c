#include "input_queue.h"

#include "adapters/base/memory.h"

InputQueue *input_queue_create(const RunStart *run, const Gap *jump, size_t input_count)
{
    InputQueue *queue = allocate(1, sizeof *queue + input_count * sizeof(InputSamples));
    *queue = (InputQueue){.run = {run->label, run->epoch, .until = NAN},
                          .begins_run = !jump,
                          .times = {.width = 1, .limit = SIZE_MAX},
                          .latest = -INFINITY,
                          .watermark = {-INFINITY, -INFINITY},
                          .input_count = input_count};
    if (jump)
        queue->jump = (Gap){jump->cause, jump->from, jump->until, jump->missing, false, NULL};
    for (size_t k = 0; k < input_count; k++)
        queue->inputs[k] = (InputSamples){
            {.width = INPUT_SAMPLE_WIDTH, .limit = SIZE_MAX}, -INFINITY, RHYTHM_UNKNOWN, NAN};
    return queue;
}

void input_queue_destroy(InputQueue *queue)
{
    if (!queue)
        return;
    for (size_t k = 0; k < queue->input_count; k++)
        row_queue_free(&queue->inputs[k].samples);
    row_queue_free(&queue->times);
    free(queue);
}

void input_queue_add_time(InputQueue *queue, double time)
{
    if (time <= queue->latest)
        return;
    double *row = row_queue_push(&queue->times);
    queue->has_overflowed |= !row;
    if (row)
        *row = queue->latest = time;
}

void input_queue_add_input(InputQueue *queue, size_t input, double time, double value)
{
    InputSamples *own = &queue->inputs[input];
    double *row = row_queue_push(&own->samples);
    queue->has_overflowed |= !row;
    if (!row)
        return;
    row[INPUT_SAMPLE_TIME] = time;
    row[INPUT_SAMPLE_VALUE] = value;
    own->known_until = time > own->known_until ? time : own->known_until;
}

void input_queue_close(InputQueue *queue)
{
    queue->watermark = (Watermark){INFINITY, INFINITY};
}

size_t input_queue_waiting(const InputQueue *queue)
{
    size_t max = queue->times.count;
    for (size_t k = 0; k < queue->input_count; k++)
        max = queue->inputs[k].samples.count > max ? queue->inputs[k].samples.count : max;
    return max;
}

#include "input_queue.h"

#include "adapters/base/memory.h"

InputQueue *input_queue_create(const RunStart *run, const Gap *jump, size_t input_count)
{
    InputQueue *input_queue = allocate(1, sizeof *input_queue + input_count * sizeof(InputSamples));
    *input_queue = (InputQueue){.run = {run->label, run->epoch, .until = NAN},
                                .begins_run = !jump,
                                .times = {.width = 1, .limit = SIZE_MAX},
                                .latest = -INFINITY,
                                .watermark = {-INFINITY, -INFINITY},
                                .input_count = input_count};
    if (jump)
        input_queue->jump = (Gap){jump->cause, jump->from, jump->until, jump->missing, false, NULL};
    for (size_t k = 0; k < input_count; k++)
        input_queue->inputs[k] =
            (InputSamples){{.width = INPUT_SAMPLE_WIDTH, .limit = SIZE_MAX}, -INFINITY};
    return input_queue;
}

void input_queue_destroy(InputQueue *input_queue)
{
    for (size_t k = 0; k < input_queue->input_count; k++)
        row_queue_free(&input_queue->inputs[k].samples);
    row_queue_free(&input_queue->times);
    free(input_queue);
}

void input_queue_add_time(InputQueue *input_queue, double time)
{
    if (time <= input_queue->latest)
        return;
    double *row = row_queue_push(&input_queue->times);
    input_queue->has_overflowed |= !row;
    if (row)
        *row = input_queue->latest = time;
}

void input_queue_add_input(InputQueue *input_queue, size_t input, double time, double value)
{
    InputSamples *own = &input_queue->inputs[input];
    double *row = row_queue_push(&own->samples);
    input_queue->has_overflowed |= !row;
    if (!row)
        return;
    row[INPUT_SAMPLE_TIME] = time;
    row[INPUT_SAMPLE_VALUE] = value;
    own->known_until = time > own->known_until ? time : own->known_until;
}

void input_queue_close(InputQueue *input_queue)
{
    input_queue->watermark = (Watermark){INFINITY, INFINITY};
}

size_t input_queue_waiting(const InputQueue *input_queue)
{
    size_t most = input_queue->times.count;
    for (size_t k = 0; k < input_queue->input_count; k++)
        most = input_queue->inputs[k].samples.count > most ? input_queue->inputs[k].samples.count
                                                           : most;
    return most;
}

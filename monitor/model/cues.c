#include "cues.h"

#include "adapters/base/memory.h"

Cues *cues_create(const RunStart *run, const Hole *jump, size_t input_count)
{
    Cues *cues = allocate(1, sizeof *cues + input_count * sizeof(InputCues));
    *cues = (Cues){.run = {run->label, run->epoch, .until = NAN},
                   .begins_run = !jump,
                   .times = {.width = 1, .limit = SIZE_MAX},
                   .latest = -INFINITY,
                   .settled = {-INFINITY, -INFINITY},
                   .input_count = input_count};
    if (jump)
        cues->jump = (Hole){jump->cause, jump->from, jump->until, jump->missing, false, NULL};
    for (size_t k = 0; k < input_count; k++)
        cues->inputs[k] = (InputCues){{.width = CUE_WIDTH, .limit = SIZE_MAX}, -INFINITY};
    return cues;
}

void cues_destroy(Cues *cues)
{
    for (size_t k = 0; k < cues->input_count; k++)
        queue_free(&cues->inputs[k].samples);
    queue_free(&cues->times);
    free(cues);
}

void cues_add_time(Cues *cues, double time)
{
    if (time <= cues->latest)
        return;
    double *row = queue_push(&cues->times);
    cues->has_overflowed |= !row;
    if (row)
        *row = cues->latest = time;
}

void cues_add_input(Cues *cues, size_t input, double time, double value)
{
    InputCues *own = &cues->inputs[input];
    double *row = queue_push(&own->samples);
    cues->has_overflowed |= !row;
    if (!row)
        return;
    row[CUE_TIME] = time;
    row[CUE_VALUE] = value;
    own->known_until = time > own->known_until ? time : own->known_until;
}

void cues_close(Cues *cues)
{
    cues->settled = (Settled){INFINITY, INFINITY};
}

size_t cues_waiting(const Cues *cues)
{
    size_t most = cues->times.count;
    for (size_t k = 0; k < cues->input_count; k++)
        most = cues->inputs[k].samples.count > most ? cues->inputs[k].samples.count : most;
    return most;
}

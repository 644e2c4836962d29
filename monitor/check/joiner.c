#include "joiner.h"

#include "adapters/base/memory.h"

enum { TIME, VALUE };

double signal_blend(const SkoroSignal *signal, double from, double to, double part)
{
    double change = signal->wrap > 0 ? remainder(to - from, signal->wrap) : to - from;
    return isfinite(change) ? from + part * change : from * (1 - part) + to * part;
}

void joiner_init(Joiner *joiner, const CheckConfig *config, size_t limit, RowHandler *emit,
                 void *context)
{
    size_t signals = config->names.count;
    *joiner = (Joiner){config,
                       emit,
                       context,
                       allocate(signals, sizeof *joiner->strands),
                       allocate(signals, sizeof *joiner->row),
                       .open_time = NAN,
                       .newest = NAN};
    for (size_t k = 0; k < signals; k++)
        joiner->strands[k] = (Strand){.waiting = {.width = 2, .limit = limit}, .time = NAN};
}

void joiner_free(Joiner *joiner)
{
    for (size_t k = 0; joiner->strands && k < joiner->config->names.count; k++)
        queue_free(&joiner->strands[k].waiting);
    free(joiner->strands);
    free(joiner->row);
}

static void use_sample(Joiner *joiner, Strand *strand, double time, double value)
{
    if (time - strand->time > joiner->longest_interval)
        joiner->longest_interval = time - strand->time;
    strand->time = time;
    strand->value = value;
}

static void emit_held(Joiner *joiner)
{
    bool is_whole = !isnan(joiner->open_time);
    for (size_t k = 0; k < joiner->config->names.count; k++) {
        is_whole = is_whole && !isnan(joiner->strands[k].time);
        joiner->row[k] = joiner->strands[k].value;
    }
    if (is_whole)
        joiner->emit(joiner->context, joiner->open_time, joiner->row);
    joiner->open_time = NAN;
}

static void add_held(Joiner *joiner, double time, const double *values)
{
    size_t signals = joiner->config->names.count, sampled = 0;
    bool closes_row = time > joiner->open_time;
    /* A signal that comes a little behind the others cannot change a row that has gone. */
    time = joiner->newest = fmax(time, joiner->newest);
    for (size_t k = 0; k < signals; k++)
        closes_row |= !is_absent(values[k]) && joiner->strands[k].time == joiner->open_time;
    if (closes_row)
        emit_held(joiner);

    joiner->open_time = time;
    for (size_t k = 0; k < signals; k++) {
        if (!is_absent(values[k]))
            use_sample(joiner, &joiner->strands[k], time, values[k]);
        sampled += joiner->strands[k].time == time;
    }
    if (sampled == signals)
        emit_held(joiner);
}

/* False if some signal has nothing waiting. */
static bool emit_earliest(Joiner *joiner)
{
    size_t signals = joiner->config->names.count;
    double time = INFINITY;
    for (size_t k = 0; k < signals; k++) {
        if (joiner->strands[k].waiting.count == 0)
            return false;
        time = fmin(time, queue_at(&joiner->strands[k].waiting, 0)[TIME]);
    }
    bool is_whole = true;
    for (size_t k = 0; k < signals; k++) {
        Strand *strand = &joiner->strands[k];
        const double *next = queue_at(&strand->waiting, 0);
        if (next[TIME] == time) {
            joiner->row[k] = next[VALUE];
            use_sample(joiner, strand, time, next[VALUE]);
            queue_pop(&strand->waiting);
            joiner->waiting--;
        } else if (isnan(strand->time)) {
            is_whole = false;
        } else {
            double part = (time - strand->time) / (next[TIME] - strand->time);
            joiner->row[k] =
                signal_blend(&joiner->config->signals[k], strand->value, next[VALUE], part);
        }
    }
    if (is_whole)
        joiner->emit(joiner->context, time, joiner->row);
    return true;
}

static bool add_linear(Joiner *joiner, double time, const double *values)
{
    for (size_t k = 0; k < joiner->config->names.count; k++) {
        if (is_absent(values[k]))
            continue;
        double *sample = queue_push(&joiner->strands[k].waiting);
        if (!sample)
            return false;
        sample[TIME] = time;
        sample[VALUE] = values[k];
        joiner->waiting++;
    }
    while (emit_earliest(joiner))
        continue;
    return true;
}

bool joiner_add(Joiner *joiner, double time, const double *values, bool is_complete)
{
    if (joiner->config->hold) {
        add_held(joiner, time, values);
        return true;
    }
    if (!is_complete || joiner->waiting > 0)
        return add_linear(joiner, time, values);
    for (size_t k = 0, signals = joiner->config->names.count; k < signals; k++) {
        joiner->strands[k].time = time;
        joiner->strands[k].value = values[k];
    }
    joiner->emit(joiner->context, time, values);
    return true;
}

void joiner_reset(Joiner *joiner)
{
    emit_held(joiner);
    for (size_t k = 0; k < joiner->config->names.count; k++) {
        queue_free(&joiner->strands[k].waiting);
        joiner->strands[k].time = NAN;
    }
    joiner->waiting = 0;
    joiner->newest = NAN;
}

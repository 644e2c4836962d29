#include "tap.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"
#include "median.h"

enum { TIME, VALUE, WIDTH };

struct Tap {
    TapSetup setup;
    double *inputs;
    Joiner *joiner;
    Median *median; /* may be null */
    RowQueue ready;
    bool has_overrun;
};

static void keep_ready(void *context, double time, double value)
{
    Tap *tap = context;
    double *sample = queue_push(&tap->ready);
    if (!sample) {
        tap->has_overrun = true;
        if (tap->ready.count == 0)
            return;
        sample = queue_at(&tap->ready, tap->ready.count - 1);
        value = NAN;
    }
    sample[TIME] = time;
    sample[VALUE] = value;
}

static void take_inputs(void *context, double time, const double *inputs)
{
    Tap *tap = context;
    const TapSetup *setup = &tap->setup;
    double value = inputs ? *inputs : NAN;
    if (inputs && setup->derivation->step_count > 0)
        value =
            setup->admit(setup->context, time, derivation_value(setup->derivation, inputs), NULL);
    if (tap->median)
        tap->has_overrun |= !median_add(tap->median, time, value);
    else
        keep_ready(tap, time, value);
}

Tap *tap_create(const TapSetup *setup)
{
    const Derivation *derivation = setup->derivation;
    Tap *tap = allocate(1, sizeof *tap);
    *tap = (Tap){*setup, allocate(derivation->count + 1, sizeof(double)),
                 .ready = {.width = WIDTH, .limit = setup->limit}};
    bool *on_change = allocate(derivation->count, sizeof *on_change);
    for (size_t k = 0; k < derivation->count; k++)
        on_change[k] = derivation->inputs[k].on_change;
    tap->joiner = joiner_create(&(JoinerSetup){derivation->count, on_change, setup->holds,
                                               setup->limit, .emit = take_inputs, .context = tap});
    free(on_change);
    if (setup->smooth > 0)
        tap->median = median_create(
            &(MedianSetup){setup->smooth, setup->wrap, setup->limit, keep_ready, tap});
    return tap;
}

void tap_destroy(Tap *tap)
{
    if (!tap)
        return;
    free(tap->inputs);
    joiner_destroy(tap->joiner);
    median_destroy(tap->median);
    queue_free(&tap->ready);
    free(tap);
}

static double admit_input(const Tap *tap, const DerivationInput *input, double time, double value)
{
    const TapSetup *setup = &tap->setup;
    if (setup->derivation->step_count == 0)
        return setup->admit(setup->context, time, value, NULL);
    double admitted = derivation_admit(setup->derivation, value);
    return isnan(admitted) ? setup->admit(setup->context, time, value, input) : admitted;
}

bool tap_add(Tap *tap, const Point *point)
{
    const Derivation *derivation = tap->setup.derivation;
    bool is_complete = derivation->count > 0;
    for (size_t k = 0; k < derivation->count; k++) {
        double value = point->values[derivation->inputs[k].column];
        tap->inputs[k] =
            is_absent(value) ? value : admit_input(tap, &derivation->inputs[k], point->time, value);
        is_complete &= !isnan(tap->inputs[k]);
    }
    bool has_room =
        joiner_add(tap->joiner, &(Point){point->time, tap->inputs, point->settled}, is_complete);
    has_room &= !tap->has_overrun;
    tap->has_overrun = false;
    return has_room;
}

double tap_next_time(const Tap *tap)
{
    return tap->ready.count > 0 ? queue_at(&tap->ready, 0)[TIME] : INFINITY;
}

double tap_take(Tap *tap)
{
    double value = queue_at(&tap->ready, 0)[VALUE];
    queue_pop(&tap->ready);
    return value;
}

void tap_unsettle(const Tap *tap, Settled *settled)
{
    joiner_unsettle(tap->joiner, settled);
    settled_lower(settled, tap_next_time(tap));
    if (tap->median)
        settled_lower(settled, median_waiting_since(tap->median));
}

Joiner *tap_joiner(const Tap *tap)
{
    return tap->joiner;
}

void tap_drain(Tap *tap, bool ends)
{
    if (ends)
        joiner_flush(tap->joiner);
    if (tap->median)
        (ends ? median_break : median_drain)(tap->median);
}

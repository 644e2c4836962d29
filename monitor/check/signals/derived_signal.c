#include "derived_signal.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"
#include "median.h"

enum { TIME, VALUE, WIDTH };

struct DerivedSignal {
    DerivedSignalSetup setup;
    double *inputs;
    Joiner *joiner;
    Median *median; /* may be null */
    RowQueue ready; /* the samples that wait for derived_signal_take */
    bool has_overrun;
    bool was_valid; /* the last sample was */
};

static void keep_ready(void *context, double time, double value)
{
    DerivedSignal *derived = context;
    double *sample = row_queue_push(&derived->ready);
    if (!sample) {
        derived->has_overrun = true;
        if (derived->ready.count == 0)
            return;
        /* The newest sample becomes a NaN, so that no line is drawn across what is dropped. */
        sample = row_queue_at(&derived->ready, derived->ready.count - 1);
        value = NAN;
    }
    sample[TIME] = time;
    sample[VALUE] = value;
}

/* A filter must not mix valid samples with invalid ones. */
static void smooth(DerivedSignal *derived, double time, double value)
{
    bool is_valid = !derived->setup.validity || validity_at(derived->setup.validity, time);
    if (is_valid != derived->was_valid)
        median_break(derived->median);
    derived->was_valid = is_valid;
    derived->has_overrun |= !median_add(derived->median, time, value);
}

static void take_inputs(void *context, double time, const double *inputs, RowKind kind)
{
    DerivedSignal *derived = context;
    const DerivedSignalSetup *setup = &derived->setup;
    double value = kind == ROW_WHOLE ? *inputs : NAN;
    if (kind == ROW_WHOLE && setup->derivation->is_formula)
        value =
            setup->admit(setup->context, time, derivation_value(setup->derivation, inputs), NULL);
    if (setup->is_condition)
        validity_add(setup->validity, time, value);
    if (derived->median && !state_levels_holds_states(setup->state_levels, setup->signal))
        smooth(derived, time, value);
    else
        keep_ready(derived, time, value);
}

static void pass_dropout_on(void *context, const Dropout *dropout)
{
    const DerivedSignal *derived = context;
    derived->setup.report_dropout(derived->setup.context, dropout);
}

DerivedSignal *derived_signal_create(const DerivedSignalSetup *setup)
{
    const Derivation *derivation = setup->derivation;
    DerivedSignal *derived = allocate(1, sizeof *derived);
    *derived = (DerivedSignal){*setup, allocate(derivation->count + 1, sizeof(double)),
                               .ready = {.width = WIDTH, .limit = setup->limit}};
    JoinedSignal *traits = allocate(derivation->count, sizeof *traits);
    for (size_t k = 0; k < derivation->count; k++)
        traits[k] = (JoinedSignal){derivation->inputs[k].on_change,
                                   derivation->inputs[k].is_discrete, false};
    derived->joiner = joiner_create(&(JoinerSetup){
        derivation->count, traits, setup->holds, setup->limit,
        .validity = setup->is_condition ? NULL : setup->validity,
        .dropout_limits = setup->dropout_limits, .may_vary_step = setup->may_vary_step,
        .emit = take_inputs, .report_dropout = pass_dropout_on, .context = derived});
    free(traits);
    if (setup->smooth > 0)
        derived->median = median_create(
            &(MedianSetup){setup->smooth, setup->wrap, setup->limit, keep_ready, .context = derived,
                           .holds = setup->holds || derivation->is_discrete});
    return derived;
}

void derived_signal_destroy(DerivedSignal *derived)
{
    if (!derived)
        return;
    free(derived->inputs);
    joiner_destroy(derived->joiner);
    median_destroy(derived->median);
    row_queue_free(&derived->ready);
    free(derived);
}

static double admit_input(const DerivedSignal *derived, const DerivationInput *input, double time,
                          double value)
{
    const DerivedSignalSetup *setup = &derived->setup;
    if (!setup->derivation->is_formula)
        return setup->admit(setup->context, time, value, NULL);
    double admitted = derivation_input_value(setup->derivation, value);
    return isnan(admitted) ? setup->admit(setup->context, time, value, input) : admitted;
}

bool derived_signal_add(DerivedSignal *derived, const Point *point)
{
    const Derivation *derivation = derived->setup.derivation;
    bool is_complete = derivation->count > 0;
    for (size_t k = 0; k < derivation->count; k++) {
        double value = point->values[derivation->inputs[k].column];
        derived->inputs[k] = is_absent(value)
                                 ? value
                                 : admit_input(derived, &derivation->inputs[k], point->time, value);
        is_complete &= !isnan(derived->inputs[k]);
    }
    bool has_room = joiner_add(
        derived->joiner, &(Point){point->time, derived->inputs, point->watermark}, is_complete);
    has_room &= !derived->has_overrun;
    derived->has_overrun = false;
    return has_room;
}

double derived_signal_next_time(const DerivedSignal *derived)
{
    return derived->ready.count > 0 ? row_queue_at(&derived->ready, 0)[TIME] : INFINITY;
}

double derived_signal_take(DerivedSignal *derived)
{
    double value = row_queue_at(&derived->ready, 0)[VALUE];
    row_queue_pop(&derived->ready);
    return value;
}

void derived_signal_lower_watermark(const DerivedSignal *derived, Watermark *watermark)
{
    joiner_lower_watermark(derived->joiner, watermark);
    watermark_lower(watermark, derived_signal_next_time(derived));
    if (derived->median)
        watermark_lower(watermark, median_waiting_since(derived->median));
}

Joiner *derived_signal_joiner(const DerivedSignal *derived)
{
    return derived->joiner;
}

void derived_signal_erase(DerivedSignal *derived)
{
    if (!derived->setup.derivation->is_formula)
        joiner_erase(derived->joiner, 0);
    row_queue_fill(&derived->ready, VALUE, NAN);
}

void derived_signal_drain(DerivedSignal *derived, bool ends)
{
    joiner_drain(derived->joiner, NULL);
    if (ends)
        joiner_reset(derived->joiner);
    if (derived->median)
        (ends ? median_break : median_drain)(derived->median);
}

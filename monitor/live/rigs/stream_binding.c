#include "stream_binding.h"

#include "adapters/base/memory.h"

static void mark(bool **marks, const StreamBinding *plan, size_t signal)
{
    if (!*marks)
        *marks = allocate(plan->signals.count, sizeof **marks);
    (*marks)[signal] = true;
}

static void place_inputs(StreamBinding *plan, const Derivation *derivation)
{
    for (size_t k = 0; k < derivation->count; k++)
        derivation->inputs[k].column = names_add(
            &plan->signals, text_of(stream_name_for(plan->config, derivation->inputs[k].name)));
}

/* What one check takes a signal to be, the stream must allow. */
static void mark_inputs(StreamBinding *plan, const Derivation *derivation, bool is_state)
{
    for (size_t k = 0; k < derivation->count; k++) {
        if (derivation->inputs[k].on_change)
            mark(&plan->on_change, plan, derivation->inputs[k].column);
        if (is_state && derivation->step_count == 0)
            mark(&plan->is_state, plan, derivation->inputs[k].column);
    }
}

static void place_model_inputs(StreamBinding *plan, const ModelInputs *model_inputs)
{
    for (size_t k = 0; k < model_inputs->count; k++) {
        ModelInput *model_input = &model_inputs->items[k];
        place_inputs(plan, &model_input->derivation);
        if (model_input->streamed)
            model_input->streamed_column = names_add(
                &plan->signals, text_of(stream_name_for(plan->config, model_input->streamed)));
    }
}

static bool has_periodic(const StreamBinding *plan, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (!plan->on_change || !plan->on_change[k])
            return true;
    }
    return false;
}

/* An input that may not even come must not make silence a fault, where the checks' `count` signals
 * do not. */
static void mark_model_inputs(StreamBinding *plan, const ModelInputs *model_inputs, size_t count)
{
    bool is_periodic = has_periodic(plan, count);
    for (size_t index = 0; index < model_inputs->count; index++) {
        const ModelInput *model_input = &model_inputs->items[index];
        for (size_t k = 0; k < model_input->derivation.count; k++)
            model_input->derivation.inputs[k].on_change |= !is_periodic && !model_input->is_named;
        mark_inputs(plan, &model_input->derivation, false);
        if (model_input->streamed && model_input_is_on_change(model_input))
            mark(&plan->on_change, plan, model_input->streamed_column);
    }
}

void stream_binding_init(StreamBinding *plan, const Config *config, SkoroSide side,
                         const ModelInputs *model_inputs)
{
    const CheckList *checks = &config->checks;
    *plan = (StreamBinding){.config = &config->streams[side],
                            .side = side,
                            .inputs = allocate(checks->count, sizeof *plan->inputs),
                            .trigger = derivation_for_trigger(config, side),
                            .check_count = checks->count,
                            .smallest_max_lag = INFINITY};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        plan->smallest_max_lag = fmin(plan->smallest_max_lag, check_config_max_lag(check));
        plan->longest_horizon = fmax(plan->longest_horizon, check->horizon);
        plan->inputs[index] = check_inputs_of(config, check, side);
        for (size_t k = 0; k < plan->inputs[index].count; k++)
            place_inputs(plan, &plan->inputs[index].items[k]);
    }
    place_inputs(plan, &plan->trigger);
    size_t checked = plan->signals.count;
    place_model_inputs(plan, model_inputs);

    mark_inputs(plan, &plan->trigger, false);
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        for (size_t k = 0; k < plan->inputs[index].count; k++)
            mark_inputs(plan, &plan->inputs[index].items[k],
                        k < check->names.count && check->traits[k].is_state);
    }
    mark_model_inputs(plan, model_inputs, checked);
}

void stream_binding_free(StreamBinding *plan)
{
    for (size_t k = 0; k < plan->check_count; k++)
        check_inputs_free(&plan->inputs[k]);
    free(plan->inputs);
    derivation_free(&plan->trigger);
    free(plan->on_change);
    free(plan->is_state);
    names_free(&plan->signals);
}

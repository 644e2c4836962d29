#include "stream_plan.h"

#include "adapters/base/memory.h"

static void mark(bool **marks, const StreamPlan *plan, size_t signal)
{
    if (!*marks)
        *marks = allocate(plan->signals.count, sizeof **marks);
    (*marks)[signal] = true;
}

static void place_inputs(StreamPlan *plan, const Derivation *derivation)
{
    for (size_t k = 0; k < derivation->count; k++)
        derivation->inputs[k].column = names_add(
            &plan->signals, text_of(stream_name_for(plan->config, derivation->inputs[k].name)));
}

/* What one check takes a signal to be, the stream must allow. */
static void mark_inputs(StreamPlan *plan, const Derivation *derivation, bool is_state)
{
    for (size_t k = 0; k < derivation->count; k++) {
        if (derivation->inputs[k].on_change)
            mark(&plan->on_change, plan, derivation->inputs[k].column);
        if (is_state && derivation->step_count == 0)
            mark(&plan->is_state, plan, derivation->inputs[k].column);
    }
}

static void place_feeders(StreamPlan *plan, const Feeders *feeders)
{
    for (size_t k = 0; k < feeders->count; k++) {
        Feeder *feeder = &feeders->items[k];
        place_inputs(plan, &feeder->derivation);
        if (feeder->streamed)
            feeder->streamed_column =
                names_add(&plan->signals, text_of(stream_name_for(plan->config, feeder->streamed)));
    }
}

static bool has_periodic(const StreamPlan *plan, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (!plan->on_change || !plan->on_change[k])
            return true;
    }
    return false;
}

/* An input that may not even come must not make silence a fault, where the checks' `count` signals
 * do not. */
static void mark_feeders(StreamPlan *plan, const Feeders *feeders, size_t count)
{
    bool is_periodic = has_periodic(plan, count);
    for (size_t index = 0; index < feeders->count; index++) {
        const Feeder *feeder = &feeders->items[index];
        for (size_t k = 0; k < feeder->derivation.count; k++)
            feeder->derivation.inputs[k].on_change |= !is_periodic && !feeder->is_named;
        mark_inputs(plan, &feeder->derivation, false);
        if (feeder->streamed && feeder_is_on_change(feeder))
            mark(&plan->on_change, plan, feeder->streamed_column);
    }
}

void stream_plan_init(StreamPlan *plan, const Config *config, SkoroSide side,
                      const Feeders *feeders)
{
    const CheckList *checks = &config->checks;
    *plan = (StreamPlan){.config = &config->streams[side],
                         .side = side,
                         .recipes = allocate(checks->count, sizeof *plan->recipes),
                         .trigger = recipe_trigger(config, side),
                         .check_count = checks->count,
                         .least_slack = INFINITY};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        plan->least_slack = fmin(plan->least_slack, check_config_slack(check));
        plan->longest_horizon = fmax(plan->longest_horizon, check->horizon);
        plan->recipes[index] = recipe_of(config, check, side);
        for (size_t k = 0; k < plan->recipes[index].count; k++)
            place_inputs(plan, &plan->recipes[index].items[k]);
    }
    place_inputs(plan, &plan->trigger);
    size_t checked = plan->signals.count;
    place_feeders(plan, feeders);

    mark_inputs(plan, &plan->trigger, false);
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        for (size_t k = 0; k < plan->recipes[index].count; k++)
            mark_inputs(plan, &plan->recipes[index].items[k],
                        k < check->names.count && check->traits[k].is_state);
    }
    mark_feeders(plan, feeders, checked);
}

void stream_plan_free(StreamPlan *plan)
{
    for (size_t k = 0; k < plan->check_count; k++)
        recipe_free(&plan->recipes[k]);
    free(plan->recipes);
    derivation_free(&plan->trigger);
    free(plan->on_change);
    free(plan->is_state);
    names_free(&plan->signals);
}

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

void stream_plan_init(StreamPlan *plan, const Config *config, SkoroSide side)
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

    mark_inputs(plan, &plan->trigger, false);
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        for (size_t k = 0; k < plan->recipes[index].count; k++)
            mark_inputs(plan, &plan->recipes[index].items[k],
                        k < check->names.count && check->traits[k].is_state);
    }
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

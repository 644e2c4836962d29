#include "stream_plan.h"

#include "adapters/base/memory.h"

static void mark(bool **marks, const StreamPlan *plan, size_t signal)
{
    if (!*marks)
        *marks = allocate(plan->signals.count, sizeof **marks);
    (*marks)[signal] = true;
}

/* What one check takes a signal to be, the stream must allow. */
static void mark_traits(StreamPlan *plan, const CheckList *checks)
{
    for (size_t index = 0; index < checks->count; index++) {
        for (size_t k = 0; k < checks->items[index].names.count; k++) {
            if (checks->items[index].traits[k].on_change)
                mark(&plan->on_change, plan, plan->columns[index][k]);
            if (checks->items[index].traits[k].is_state)
                mark(&plan->is_state, plan, plan->columns[index][k]);
        }
    }
}

void stream_plan_init(StreamPlan *plan, const Config *config, SkoroSide side)
{
    const CheckList *checks = &config->checks;
    *plan = (StreamPlan){.config = &config->streams[side],
                         .side = side,
                         .columns = allocate(checks->count, sizeof *plan->columns),
                         .check_count = checks->count,
                         .least_slack = INFINITY};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        plan->least_slack = fmin(plan->least_slack, check_config_slack(check));
        plan->longest_horizon = fmax(plan->longest_horizon, check->horizon);
        plan->columns[index] = allocate(check->names.count, sizeof **plan->columns);
        for (size_t k = 0; k < check->names.count; k++)
            plan->columns[index][k] = names_add(
                &plan->signals, text_of(stream_name_for(plan->config, check->names.items[k])));
    }
    mark_traits(plan, checks);
}

void stream_plan_free(StreamPlan *plan)
{
    for (size_t k = 0; k < plan->check_count; k++)
        free(plan->columns[k]);
    free(plan->columns);
    free(plan->on_change);
    free(plan->is_state);
    names_free(&plan->signals);
}

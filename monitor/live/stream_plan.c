#include "stream_plan.h"

#include "adapters/base/memory.h"

/* If one check takes a signal to be sent on change, its silence is no fault of the stream's. */
static void mark_changes(StreamPlan *plan, const CheckList *checks)
{
    for (size_t index = 0; index < checks->count; index++) {
        for (size_t k = 0; k < checks->items[index].names.count; k++) {
            if (!checks->items[index].on_change[k])
                continue;
            if (!plan->on_change)
                plan->on_change = allocate(plan->signals.count, sizeof(bool));
            plan->on_change[plan->columns[index][k]] = true;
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
    mark_changes(plan, checks);
}

void stream_plan_free(StreamPlan *plan)
{
    for (size_t k = 0; k < plan->check_count; k++)
        free(plan->columns[k]);
    free(plan->columns);
    free(plan->on_change);
    names_free(&plan->signals);
}

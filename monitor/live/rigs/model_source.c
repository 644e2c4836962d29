#include "model_source.h"

#include "adapters/base/memory.h"
#include "monitor/files/input/signal_selection.h"

ModelSource *model_source_open(const Config *config, Problem *problem)
{
    ModelPlan *plan = model_plan_open(config, problem);
    return plan ? duplicate(&(ModelSource){.plan = plan}, 1, sizeof(ModelSource)) : NULL;
}

void model_source_close(ModelSource *source)
{
    if (!source)
        return;
    model_plan_close(source->plan);
    free(source->enumerations);
    free(source);
}

/* y.0 is y[1]. */
static size_t find_streamed(const Description *description, const char *name)
{
    for (size_t index = 0; index < description->count; index++) {
        const ModelVariable *variable = &description->variables[index];
        bool may_be_it = text_starts_with(text_of(name), text_of(variable->name));
        for (size_t k = 0; may_be_it && k < variable->count; k++) {
            char *streamed = channels_element_name(variable, k, variable->name, ELEMENT_OF_STREAM);
            bool is_it = strcmp(streamed, name) == 0;
            free(streamed);
            if (is_it && model_variable_is_number(variable))
                return variable->first_channel + k;
        }
    }
    return NO_NAME;
}

static bool find_outputs(const Model *model, const StreamPlan *plan, Pick *picks, Problem *problem)
{
    for (size_t k = 0; k < plan->signals.count; k++) {
        const char *name = plan->signals.items[k];
        if (!signal_selection_find(&model->contents, name, &picks[k].channel, problem) &&
            (picks[k].channel = find_streamed(&model->description, name)) == NO_NAME)
            return FAIL(problem, "%s. `rename` gives a signal another name", problem->text);
        picks[k].as_states = plan->is_state && plan->is_state[k];
    }
    for (const CheckInputs *recipe = plan->recipes; recipe < plan->recipes + plan->check_count;
         recipe++) {
        for (const Derivation *item = recipe->items; item < recipe->items + recipe->count; item++) {
            for (size_t k = 0; item->has_text && k < item->count; k++)
                picks[item->inputs[k].column].as_states = true;
        }
    }
    return true;
}

static void find_enumerations(ModelSource *source, const CheckInputs *reference,
                              const CheckInputs *system, const Pick *picks)
{
    for (size_t k = 0; k < reference->count && k < system->count; k++) {
        if (reference->items[k].step_count > 0 || system->items[k].step_count > 0)
            continue;
        size_t output = reference->items[k].inputs[0].column;
        const ModelVariable *variable =
            channels_owner(&source->plan->model->description, picks[output].channel);
        if (variable->type != TYPE_ENUMERATION)
            continue;
        source->enumerations =
            grow(source->enumerations, source->enumeration_count, sizeof(ComparedItems));
        source->enumerations[source->enumeration_count++] =
            (ComparedItems){output, system->items[k].inputs[0].column, variable};
    }
}

bool model_source_start(ModelSource *source, const StreamPlan plans[2], int wakeup,
                        Problem *problem)
{
    const StreamPlan *reference = &plans[SKORO_REFERENCE];
    Pick *picks = allocate(reference->signals.count, sizeof *picks);
    bool is_started =
        find_outputs(source->plan->model, reference, picks, problem) &&
        model_plan_start(source->plan, picks, reference->signals.count, wakeup, problem);
    for (size_t k = 0; is_started && k < reference->check_count; k++)
        find_enumerations(source, &reference->recipes[k], &plans[SKORO_SYSTEM].recipes[k], picks);
    free(picks);
    return is_started;
}

void model_source_mirror(const ModelSource *source, const double *values)
{
    for (size_t k = 0; k < source->enumeration_count; k++) {
        const ComparedItems *items = &source->enumerations[k];
        if (is_state(values[items->column]) || isfinite(values[items->column]))
            source->plan->outputs[items->output].states =
                is_state(values[items->column]) ? items->variable : NULL;
    }
}

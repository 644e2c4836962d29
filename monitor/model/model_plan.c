#include "model_plan.h"

#include "adapters/base/memory.h"

static void describe_time(const ModelPlan *plan)
{
    Contents *contents = &plan->model->contents;
    free(contents->time_text);
    contents->time_text =
        isnan(plan->step)
            ? string_copy("the system's, with a step for each of its samples")
            : string_print("the system's, in steps of %s", duration_text(plan->step).text);
}

ModelPlan *model_plan_open(const Config *config, Problem *problem)
{
    const ModelConfig *own = &config->streams[SKORO_REFERENCE].model;
    ModelPlan *plan = allocate(1, sizeof *plan);
    *plan = (ModelPlan){own, .model = model_open(own->path, own->parameters, problem),
                        .checks = &config->checks,
                        .dropout_limits = {INFINITY, config->streams[SKORO_SYSTEM].max_gap}};
    if (!plan->model || !model_inputs_list(&plan->model_inputs, plan->model, config, problem)) {
        model_plan_close(plan);
        return NULL;
    }
    plan->step = isnan(own->step) ? model_preferred_step(plan->model) : own->step;
    describe_time(plan);
    return plan;
}

void model_plan_set_step(ModelPlan *plan, double step)
{
    plan->step = model_allowed_step(plan->model, step);
    describe_time(plan);
    if (step == plan->config->step && plan->step != step)
        contents_warn(&plan->model->contents,
                      "its step is %s and not %s, since it must be a multiple of the model's fixed "
                      "internal step of %s",
                      duration_text(plan->step).text, duration_text(step).text,
                      duration_text(plan->model->description.internal_step).text);
}

void model_plan_stop(ModelPlan *plan)
{
    host_stop(plan->host);
    plan->host = NULL;
}

void model_plan_close(ModelPlan *plan)
{
    if (!plan)
        return;
    model_plan_stop(plan);
    model_inputs_free(&plan->model_inputs);
    model_close(plan->model);
    free(plan->outputs);
    free(plan->starts);
    free((void *)plan->task.inputs.items);
    free((void *)plan->task.outputs.items);
    free(plan);
}

static void lay_out_inputs(ModelPlan *plan)
{
    VariableList *inputs = &plan->task.inputs;
    for (size_t k = 0; k < plan->model_inputs.count; k++) {
        ModelInput *model_input = &plan->model_inputs.items[k];
        model_input->job_index =
            variable_list_add(inputs, model_input->variable) + model_input->element;
    }
    plan->starts = allocate(inputs->width, sizeof(double));
    for (size_t k = 0, job_index = 0; k < inputs->count; job_index += inputs->items[k++]->count)
        settings_starts(&plan->model->settings, inputs->items[k], plan->starts + job_index);
}

static void lay_out_outputs(ModelPlan *plan, const ChannelPick *picks, size_t count)
{
    plan->outputs = allocate(count, sizeof *plan->outputs);
    plan->output_count = count;
    for (size_t k = 0; k < count; k++) {
        const ModelVariable *variable =
            channels_variable_of(&plan->model->description, picks[k].channel);
        plan->outputs[k] =
            (ModelOutput){variable_list_add(&plan->task.outputs, variable) +
                              (picks[k].channel - variable->first_channel),
                          picks[k].as_states ? variable : NULL, variable->type > TYPE_FLOAT32};
    }
}

static void choose_stepping(ModelPlan *plan)
{
    const ModelDescription *description = &plan->model->description;
    Feedthrough feedthrough = feedthrough_of(description, &plan->task.outputs);
    plan->task.uses_event_mode = feedthrough != FEEDTHROUGH_NONE;
    plan->reads_between_steps = feedthrough == FEEDTHROUGH_ONLY && description->can_vary_step &&
                                !isnan(description->internal_step);
    if (!plan->reads_between_steps)
        model_plan_set_step(plan, plan->step);
}

bool model_plan_start(ModelPlan *plan, const ChannelPick *picks, size_t count, int wakeup,
                      Problem *problem)
{
    plan->task = (ModelTask){plan->model, .max_memory = plan->config->max_memory, .wakeup = wakeup};
    lay_out_inputs(plan);
    lay_out_outputs(plan, picks, count);
    choose_stepping(plan);
    plan->dropout_limits.max_lag = checks_smallest_max_lag(plan->checks);
    plan->host = host_start(&plan->task, problem);
    return plan->host && instance_try_loading(plan->host, plan->config->timeout, problem);
}

double model_plan_start_time(const ModelPlan *plan, double epoch, double time)
{
    if (!isnan(plan->config->start_time))
        return plan->config->start_time;
    /* Only a clock that reads many days has an epoch. That is the model's time only if its
     * experiment is said to last so long. */
    bool is_calendar =
        epoch != 0 && (isnan(plan->model->description.stop) || time_unit_of_unix_time(epoch) == 1);
    return !is_calendar && model_experiment_has(plan->model, epoch + time)
               ? epoch + time
               : model_start_time(plan->model);
}

void model_outputs_fill_row(const ModelOutput *wanted, size_t count, const double *outputs,
                            double *row)
{
    for (size_t k = 0; k < count; k++) {
        const ModelOutput *output = &wanted[k];
        row[k] = without_nan_payload(outputs[output->job_index]);
        const char *item = output->states ? model_variable_item(output->states, row[k]) : NULL;
        if (item)
            state_intern(text_of(item), &row[k]);
    }
}

bool model_outputs_fill_held_row(const ModelOutput *wanted, size_t count, const double *before,
                                 const double *after, double *row)
{
    bool has_change = false;
    for (size_t k = 0; k < count; k++) {
        row[k] = wanted[k].is_discrete ? before[k] : absent_value();
        has_change |= wanted[k].is_discrete && !values_are_equal(before[k], after[k]);
    }
    return has_change;
}

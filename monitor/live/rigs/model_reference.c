#include "model_reference.h"

#include "adapters/base/memory.h"
#include "monitor/binding/name_columns.h"
#include "monitor/files/input/signal_selection.h"
#include "monitor/model/model_runner.h"

/* Fractions of the system's `stale_after`: the silence after which the model stops waiting for
 * inputs that trail, and the time after which it gives up on an input that has never arrived. Both
 * are below 1, so that the model moves on before it counts as behind. */
static const double PAUSE_FRACTION = 0.5, GIVE_UP_FRACTION = 0.75;

/* The seconds after the first point at which the inputs that have not arrived are logged. */
static const double UNFED_WARNING_DELAY = 1;

/* The model must advance while a long batch is still being read. */
enum { POINTS_PER_ADVANCE = 512 };

/* An output of the model that is an enumeration, and that a check compares with a
 * system's signal. */
typedef struct {
    size_t output; /* its column in the model's rows */
    size_t column; /* the signal's column in the system's points */
    const ModelVariable *variable;
} ComparedEnumeration;

struct SharedModel {
    ModelPlan *plan;
    ComparedEnumeration *enumerations;
    size_t enumeration_count;
    double smallest_max_lag; /* of any check */
    Names unfed;             /* the inputs that a warning has named, for any rig */
    LogLimit halts;
};

struct ModelReference {
    SharedModel *shared;
    const char *rig;
    Timeline *reference;
    StreamView system;
    ModelRunner *runner;
    double now;         /* of the last advance */
    double began_at;    /* when the system's first point arrived, or NaN */
    char *delay_cause;  /* the text of the last view */
    bool needs_advance; /* spares the calls for idle rigs, which are most of a large fleet */
    bool has_checked_inputs;
    uint64_t points; /* received from the system */
};

SharedModel *shared_model_open(const Config *config, Problem *problem)
{
    ModelPlan *plan = model_plan_open(config, problem);
    return plan ? duplicate(&(SharedModel){.plan = plan}, 1, sizeof(SharedModel)) : NULL;
}

void shared_model_close(SharedModel *shared)
{
    if (!shared)
        return;
    model_plan_close(shared->plan);
    names_free(&shared->unfed);
    free(shared->enumerations);
    free(shared);
}

ModelInputs *shared_model_inputs(SharedModel *shared)
{
    return &shared->plan->model_inputs;
}

static bool find_outputs(const Model *model, const StreamBinding *binding, ChannelPick *picks,
                         Problem *problem)
{
    for (size_t k = 0; k < binding->signals.count; k++) {
        const char *name = binding->signals.items[k];
        if (!signal_selection_find(&model->contents, name, &picks[k].channel, problem))
            return FAIL(problem, "%s. `rename` gives a signal another name", problem->text);
        picks[k].as_states = binding->columns.is_state && binding->columns.is_state[k];
    }
    return true;
}

static void find_enumerations(SharedModel *shared, const CheckInputs *reference,
                              const CheckInputs *system, const ChannelPick *picks)
{
    for (size_t k = 0; k < reference->count && k < system->count; k++) {
        if (reference->items[k].is_formula || system->items[k].is_formula)
            continue;
        size_t output = reference->items[k].inputs[0].column;
        const ModelVariable *variable =
            channels_variable_of(&shared->plan->model->description, picks[output].channel);
        if (variable->type != TYPE_ENUMERATION)
            continue;
        shared->enumerations =
            grow(shared->enumerations, shared->enumeration_count, sizeof(ComparedEnumeration));
        shared->enumerations[shared->enumeration_count++] =
            (ComparedEnumeration){output, system->items[k].inputs[0].column, variable};
    }
}

bool shared_model_start(SharedModel *shared, StreamBinding bindings[2], int wakeup,
                        Problem *problem)
{
    StreamBinding *reference = &bindings[SKORO_REFERENCE];
    ChannelPick *picks = allocate(reference->signals.count, sizeof *picks);
    const Model *model = shared->plan->model;
    shared->smallest_max_lag = reference->smallest_max_lag;
    bool is_started = find_outputs(model, reference, picks, problem);
    if (is_started) {
        binding_add_name_columns(&reference->columns, NULL, &model->contents, &picks);
        is_started =
            model_plan_start(shared->plan, picks, reference->columns.width, wakeup, problem);
        contents_log_warnings(&model->contents, &(size_t){0});
    }
    for (size_t k = 0; is_started && k < reference->columns.check_count; k++)
        find_enumerations(shared, &reference->columns.checks[k],
                          &bindings[SKORO_SYSTEM].columns.checks[k], picks);
    free(picks);
    return is_started;
}

void shared_model_tick(SharedModel *shared)
{
    host_tick(shared->plan->host);
}

static void begin_reference_run(void *model, const RunStart *run)
{
    timeline_begin_run(((ModelReference *)model)->reference, run);
}

static void add_reference_gap(void *model, const Gap *gap)
{
    timeline_add_gap(((ModelReference *)model)->reference, gap);
}

static void add_reference_row(void *model, double time, const double *values)
{
    timeline_add(((ModelReference *)model)->reference, time, values);
}

static void log_halt(void *context, const char *why)
{
    const ModelReference *model = context;
    log_limited(&model->shared->halts, model->now, "%s%s%s: %s",
                model->shared->plan->model->contents.file, model->rig ? " for the rig " : "",
                model->rig ? model->rig : "", why);
}

static void take_system_run(void *model, const RunStart *run)
{
    model_runner_begin_run(((ModelReference *)model)->runner, run);
}

static void take_system_gap(void *model, const Gap *gap)
{
    model_runner_gap(((ModelReference *)model)->runner, gap);
}

/* The model reports each enumeration by name or by number, whichever this rig's system sends. */
static void match_enumerations(const ModelReference *model, const double *values)
{
    for (size_t k = 0; k < model->shared->enumeration_count; k++) {
        const ComparedEnumeration *compared = &model->shared->enumerations[k];
        double value = values[compared->column];
        if (is_state(value) || isfinite(value))
            model_runner_set_states(model->runner, compared->output,
                                    is_state(value) ? compared->variable : NULL);
    }
}

static void take_system_point(void *context, const Point *point)
{
    ModelReference *model = context;
    double now = timeline_stats(model->system.timeline)->received_at;
    if (model->points++ == 0)
        model->began_at = now;
    match_enumerations(model, point->values);
    model_runner_add(model->runner, point);
    model->needs_advance = true;
    if (model->points % POINTS_PER_ADVANCE == 0)
        model_reference_advance(model, fmax(now, model->now));
}

static void take_system_watermark(void *model, Watermark watermark)
{
    model_runner_set_watermark(((ModelReference *)model)->runner, watermark);
}

ModelReference *model_reference_create(SharedModel *shared, Stream *const streams[2],
                                       const char *rig)
{
    const StreamConfig *own = stream_view(streams[SKORO_REFERENCE]).config;
    ModelReference *model = allocate(1, sizeof *model);
    *model = (ModelReference){shared, rig, stream_timeline(streams[SKORO_REFERENCE]),
                              stream_view(streams[SKORO_SYSTEM]), .began_at = NAN};
    model->runner = model_runner_create(
        &(ModelRunnerSetup){.plan = shared->plan,
                            .buffer = own->buffer,
                            .timeout = own->stale_after,
                            .early_end = shared->smallest_max_lag,
                            .listener = {begin_reference_run, add_reference_gap, add_reference_row,
                                         log_halt, model, add_reference_row}});
    stream_set_reference_feed(streams[SKORO_SYSTEM],
                              (TimelineListener){take_system_run, take_system_gap,
                                                 take_system_point, take_system_watermark,
                                                 .context = model});
    return model;
}

void model_reference_destroy(ModelReference *model)
{
    if (!model)
        return;
    model_runner_destroy(model->runner);
    free(model->delay_cause);
    free(model);
}

bool model_reference_advance(ModelReference *model, double now)
{
    if (!model->needs_advance)
        return false;
    model->now = now;
    model_runner_advance(model->runner, now);
    return model->needs_advance = model_runner_is_busy(model->runner);
}

static void warn_of_unfed(ModelReference *model)
{
    const ModelPlan *plan = model->shared->plan;
    if (model->has_checked_inputs || isnan(model->began_at))
        return;
    model->has_checked_inputs = true;
    Names unfed = model_runner_unfed(model->runner), *warned = &model->shared->unfed;
    size_t known = warned->count;
    for (size_t k = 0; k < unfed.count; k++)
        names_add(warned, text_of(unfed.items[k]));
    if (warned->count > known)
        log_line("warning: %s%s%s: %s", plan->model->contents.file,
                 model->rig ? " for the rig " : "", model->rig ? model->rig : "",
                 model_inputs_explain_unfed(&unfed, "`inputs`").text);
    names_free(&unfed);
}

static bool has_stopped_coming(const ModelReference *model, size_t column)
{
    const Timeline *system = model->system.timeline;
    return column != NO_NAME && timeline_has_received(system, column) &&
           timeline_signal_is_overdue(system, column, &(double){0});
}

void model_reference_tick(ModelReference *model, double now)
{
    const ModelInputs *model_inputs = &model->shared->plan->model_inputs;
    for (size_t index = 0; index < model_inputs->count; index++) {
        const ModelInput *model_input = &model_inputs->items[index];
        bool is_missing = has_stopped_coming(model, model_input->streamed_column);
        for (size_t k = 0; k < model_input->derivation.count; k++)
            is_missing |= has_stopped_coming(model, model_input->derivation.inputs[k].column);
        if (is_missing)
            model_runner_mark_input_missing(model->runner, index);
    }
    double timeout = model->system.config->stale_after;
    if (now - timeline_stats(model->system.timeline)->received_at > PAUSE_FRACTION * timeout)
        model_runner_pause(model->runner);
    if (now - model->began_at > GIVE_UP_FRACTION * timeout)
        model_runner_give_up_inputs(model->runner);
    if (now - model->began_at > UNFED_WARNING_DELAY)
        warn_of_unfed(model);
    /* Even an idle model's process can be killed, which only an advance would notice. */
    model->needs_advance = true;
}

void model_reference_finish(ModelReference *model)
{
    warn_of_unfed(model);
    model_runner_finish(model->runner);
    model->needs_advance = true;
}

ReferenceView model_reference_view(ModelReference *model, double now)
{
    free(model->delay_cause);
    model->delay_cause = model_runner_is_busy(model->runner)
                             ? string_copy(model_runner_delay_cause(model->runner, now).text)
                             : NULL;
    return (ReferenceView){model->delay_cause, .is_caught_up = !model->delay_cause,
                           .is_halted = model_runner_is_halted(model->runner)};
}

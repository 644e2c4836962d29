#include "file_binding.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "model_feed.h"

/* One check, taken signal by signal. */
typedef struct {
    CheckList checks;
    BoundCheck *binding;
} Split;

struct FileBinding {
    const FilePair *inputs;
    size_t count;
    BoundCheck *items;
    Split *splits;
    ChannelPicks selections[2];
    Derivation triggers[2];
};

static bool is_unitless(const Channel *channel)
{
    return text_is_one_of(text_of(channel->unit), "|-|1") || channel_has_states(channel);
}

/* Cells that carry a unit are read in the reference's. Whole columns are never converted. */
static const char *common_unit(const FilePair *inputs, ChannelMatch match)
{
    const Channel *reference = channel_match_channel(inputs, match, 0),
                  *system = channel_match_channel(inputs, match, 1);
    if (is_unitless(reference) || is_unitless(system) || strcmp(reference->unit, system->unit) == 0)
        return NULL;
    bool converts = unit_convert(&(double){1}, text_of(system->unit), text_of(reference->unit));
    if (converts && (system->has_unit_in_cells || reference->has_unit_in_cells))
        return system->has_unit_in_cells ? reference->unit : system->unit;
    if (!text_is_one_of(text_of(reference->unit), system->unit))
        log_line("warning: \"%s\" is in %s in the reference and in %s in the system, and is not "
                 "converted; --derive can do that",
                 reference->name, reference->unit, system->unit);
    return NULL;
}

static void wire_signals(FileBinding *binding, BoundCheck *bound)
{
    const FilePair *inputs = binding->inputs;
    const CheckConfig *check = bound->config;
    for (SkoroSide side = 0; side < 2; side++)
        bound->inputs[side] = check_inputs_of(inputs->config, check, side);
    for (size_t k = 0; k < check->names.count; k++) {
        ChannelMatch match = channel_match_find(inputs, check->names.items[k]);
        const char *unit = common_unit(inputs, match);
        for (SkoroSide side = 0; side < 2; side++) {
            const Derivation *derivation = &bound->inputs[side].items[k];
            if (derivation->step_count == 0)
                selection_add(&binding->selections[side],
                              (Pick){match.channels[side], check->traits[k].is_state, unit},
                              derivation->inputs);
        }
    }
}

static bool wire_formulas(FileBinding *binding, SkoroSide side, Problem *problem)
{
    ChannelPicks *selection = &binding->selections[side];
    for (const BoundCheck *bound = binding->items; bound < binding->items + binding->count;
         bound++) {
        const Names *names = &bound->config->names;
        for (size_t k = 0; k < bound->inputs[side].count; k++) {
            Problem user = {"`when`"};
            if (k < names->count)
                problem_set(&user, "the formula for \"%s\"", names->items[k]);
            if (!selection_add_formula(selection, &bound->inputs[side].items[k], user.text,
                                       problem))
                return false;
        }
    }
    binding->triggers[side] = derivation_for_trigger(binding->inputs->config, side);
    return selection_add_formula(selection, &binding->triggers[side], "`time_origin`", problem);
}

static void take_out_missing(FileBinding *binding)
{
    const FilePair *inputs = binding->inputs;
    CheckList *checks = &inputs->config->checks, wired = {0};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *wanted = &checks->items[index];
        CheckConfig *check = checks_add_like(&wired, wanted, wanted->name);
        for (size_t k = 0; k < wanted->names.count; k++) {
            if (channel_match_is_readable(inputs,
                                          channel_match_find(inputs, wanted->names.items[k])))
                check_config_copy_signal(check, wanted, k);
            else
                names_add(&binding->items[index].missing, text_of(wanted->names.items[k]));
        }
    }
    checks_free(checks);
    *checks = wired;
}

static bool select_side(FileBinding *binding, SkoroSide side, Problem *problem)
{
    Recording *recording = binding->inputs->recordings[side];
    ChannelPicks *selection = &binding->selections[side];
    ModelPlan *fed = side == SKORO_SYSTEM ? binding->inputs->model : NULL;
    if (!wire_formulas(binding, side, problem) ||
        (fed && !model_feed_wire(fed, selection, problem)) ||
        !recording_select(recording, selection->picks, selection->count, problem))
        return false;
    if (binding->triggers[side].step_count > 0)
        recording_set_trigger(recording, &binding->triggers[side], selection->on_change);
    return true;
}

FileBinding *file_binding_create(const FilePair *inputs, Problem *problem)
{
    size_t count = inputs->config->checks.count;
    FileBinding *binding = allocate(1, sizeof *binding);
    *binding = (FileBinding){inputs, count, allocate(count, sizeof(BoundCheck)),
                             .splits = allocate(count, sizeof(Split))};
    for (size_t side = 0; side < 2; side++)
        binding->selections[side] = channel_picks_of(inputs->recordings[side]);
    take_out_missing(binding);
    for (size_t k = 0; k < count; k++) {
        binding->items[k].config = &inputs->config->checks.items[k];
        wire_signals(binding, &binding->items[k]);
    }
    if (select_side(binding, SKORO_REFERENCE, problem) &&
        select_side(binding, SKORO_SYSTEM, problem))
        return binding;
    file_binding_destroy(binding);
    return NULL;
}

static void free_all(BoundCheck *binding, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        check_inputs_free(&binding[k].inputs[0]);
        check_inputs_free(&binding[k].inputs[1]);
        names_free(&binding[k].missing);
    }
    free(binding);
}

void file_binding_destroy(FileBinding *binding)
{
    if (!binding)
        return;
    for (Split *split = binding->splits; split < binding->splits + binding->count; split++) {
        free_all(split->binding, split->checks.count);
        checks_free(&split->checks);
    }
    for (size_t side = 0; side < 2; side++) {
        channel_picks_free(&binding->selections[side]);
        derivation_free(&binding->triggers[side]);
    }
    free_all(binding->items, binding->count);
    free(binding->splits);
    free(binding);
}

const ChannelPicks *file_binding_picks(const FileBinding *binding, size_t side)
{
    return &binding->selections[side];
}

const BoundCheck *file_binding_check(const FileBinding *binding, size_t check)
{
    return &binding->items[check];
}

static void copy_wires(const Derivation *derivation, const Derivation *original)
{
    for (size_t k = 0; k < derivation->count; k++) {
        derivation->inputs[k].column = original->inputs[k].column;
        derivation->inputs[k].on_change = original->inputs[k].on_change;
    }
}

const BoundCheck *file_binding_split(FileBinding *binding, size_t check)
{
    const BoundCheck *whole = &binding->items[check];
    size_t count = whole->config->names.count;
    Split *split = &binding->splits[check];
    for (size_t k = 0; k < count; k++)
        check_config_copy_signal(
            checks_add_like(&split->checks, whole->config, whole->config->name), whole->config, k);
    split->binding = allocate(count, sizeof(BoundCheck));
    for (size_t k = 0; k < count; k++) {
        BoundCheck *part = &split->binding[k];
        part->config = &split->checks.items[k];
        for (SkoroSide side = 0; side < 2; side++) {
            part->inputs[side] = check_inputs_of(binding->inputs->config, part->config, side);
            copy_wires(&part->inputs[side].items[0], &whole->inputs[side].items[k]);
            if (part->inputs[side].count > 1)
                copy_wires(&part->inputs[side].items[1], &whole->inputs[side].items[count]);
        }
    }
    return split->binding;
}

#include "file_binding.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "model_feed.h"

/* One check, taken signal by signal. */
typedef struct {
    CheckList checks;
    Wiring *wirings;
} Split;

struct Wirings {
    const FilePair *inputs;
    size_t count;
    Wiring *items;
    Split *splits;
    Selection selections[2];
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

static void wire_signals(Wirings *wirings, Wiring *wiring)
{
    const FilePair *inputs = wirings->inputs;
    const CheckConfig *check = wiring->config;
    for (SkoroSide side = 0; side < 2; side++)
        wiring->recipes[side] = check_inputs_of(inputs->config, check, side);
    for (size_t k = 0; k < check->names.count; k++) {
        ChannelMatch match = channel_match_find(inputs, check->names.items[k]);
        const char *unit = common_unit(inputs, match);
        for (SkoroSide side = 0; side < 2; side++) {
            const Derivation *derivation = &wiring->recipes[side].items[k];
            if (derivation->step_count == 0)
                selection_add(&wirings->selections[side],
                              (Pick){match.channels[side], check->traits[k].is_state, unit},
                              derivation->inputs);
        }
    }
}

static bool wire_formulas(Wirings *wirings, SkoroSide side, Problem *problem)
{
    Selection *selection = &wirings->selections[side];
    for (const Wiring *wiring = wirings->items; wiring < wirings->items + wirings->count;
         wiring++) {
        const Names *names = &wiring->config->names;
        for (size_t k = 0; k < wiring->recipes[side].count; k++) {
            Problem user = {"`when`"};
            if (k < names->count)
                problem_set(&user, "the formula for \"%s\"", names->items[k]);
            if (!selection_add_formula(selection, &wiring->recipes[side].items[k], user.text,
                                       problem))
                return false;
        }
    }
    wirings->triggers[side] = recipe_trigger(wirings->inputs->config, side);
    return selection_add_formula(selection, &wirings->triggers[side], "`time_origin`", problem);
}

static void take_out_missing(Wirings *wirings)
{
    const FilePair *inputs = wirings->inputs;
    CheckList *checks = &inputs->config->checks, wired = {0};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *wanted = &checks->items[index];
        CheckConfig *check = checks_add_like(&wired, wanted, wanted->name);
        for (size_t k = 0; k < wanted->names.count; k++) {
            if (channel_match_is_readable(inputs,
                                          channel_match_find(inputs, wanted->names.items[k])))
                check_config_copy_signal(check, wanted, k);
            else
                names_add(&wirings->items[index].missing, text_of(wanted->names.items[k]));
        }
    }
    checks_free(checks);
    *checks = wired;
}

static bool select_side(Wirings *wirings, SkoroSide side, Problem *problem)
{
    Recording *recording = wirings->inputs->recordings[side];
    Selection *selection = &wirings->selections[side];
    ModelPlan *fed = side == SKORO_SYSTEM ? wirings->inputs->model : NULL;
    if (!wire_formulas(wirings, side, problem) ||
        (fed && !model_feed_wire(fed, selection, problem)) ||
        !recording_select(recording, selection->picks, selection->count, problem))
        return false;
    if (wirings->triggers[side].step_count > 0)
        recording_set_trigger(recording, &wirings->triggers[side], selection->on_change);
    return true;
}

Wirings *wirings_create(const FilePair *inputs, Problem *problem)
{
    size_t count = inputs->config->checks.count;
    Wirings *wirings = allocate(1, sizeof *wirings);
    *wirings = (Wirings){inputs, count, allocate(count, sizeof(Wiring)),
                         .splits = allocate(count, sizeof(Split))};
    for (size_t side = 0; side < 2; side++)
        wirings->selections[side] = selection_of(inputs->recordings[side]);
    take_out_missing(wirings);
    for (size_t k = 0; k < count; k++) {
        wirings->items[k].config = &inputs->config->checks.items[k];
        wire_signals(wirings, &wirings->items[k]);
    }
    if (select_side(wirings, SKORO_REFERENCE, problem) &&
        select_side(wirings, SKORO_SYSTEM, problem))
        return wirings;
    wirings_destroy(wirings);
    return NULL;
}

static void free_all(Wiring *wirings, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        check_inputs_free(&wirings[k].recipes[0]);
        check_inputs_free(&wirings[k].recipes[1]);
        names_free(&wirings[k].missing);
    }
    free(wirings);
}

void wirings_destroy(Wirings *wirings)
{
    if (!wirings)
        return;
    for (Split *split = wirings->splits; split < wirings->splits + wirings->count; split++) {
        free_all(split->wirings, split->checks.count);
        checks_free(&split->checks);
    }
    for (size_t side = 0; side < 2; side++) {
        selection_free(&wirings->selections[side]);
        derivation_free(&wirings->triggers[side]);
    }
    free_all(wirings->items, wirings->count);
    free(wirings->splits);
    free(wirings);
}

const Selection *wirings_selection(const Wirings *wirings, size_t side)
{
    return &wirings->selections[side];
}

const Wiring *wirings_of_check(const Wirings *wirings, size_t check)
{
    return &wirings->items[check];
}

static void copy_wires(const Derivation *derivation, const Derivation *original)
{
    for (size_t k = 0; k < derivation->count; k++) {
        derivation->inputs[k].column = original->inputs[k].column;
        derivation->inputs[k].on_change = original->inputs[k].on_change;
    }
}

const Wiring *wirings_split(Wirings *wirings, size_t check)
{
    const Wiring *whole = &wirings->items[check];
    size_t count = whole->config->names.count;
    Split *split = &wirings->splits[check];
    for (size_t k = 0; k < count; k++)
        check_config_copy_signal(
            checks_add_like(&split->checks, whole->config, whole->config->name), whole->config, k);
    split->wirings = allocate(count, sizeof(Wiring));
    for (size_t k = 0; k < count; k++) {
        Wiring *part = &split->wirings[k];
        part->config = &split->checks.items[k];
        for (SkoroSide side = 0; side < 2; side++) {
            part->recipes[side] = check_inputs_of(wirings->inputs->config, part->config, side);
            copy_wires(&part->recipes[side].items[0], &whole->recipes[side].items[k]);
            if (part->recipes[side].count > 1)
                copy_wires(&part->recipes[side].items[1], &whole->recipes[side].items[count]);
        }
    }
    return split->wirings;
}

#include "file_binding.h"

#include "adapters/base/memory.h"
#include "model_feed.h"
#include "signal_units.h"

/* The context of one side's resolver. */
typedef struct {
    const FilePair *files;
    SkoroSide side;
    ChannelPicks *picks;
    Names keep_unit; /* the names that formulas read in the file's own unit */
    Names *conversions;
} FileResolver;

struct FileBinding {
    const FilePair *files;
    size_t count;
    BoundCheck *items;

    ChannelPicks picks[2];
    Binding sides[2];
    Names conversions[2];
};

/* A state that has both names and codes is read by its codes if the other file has only numbers. */
static bool is_compared_by_name(const FileResolver *resolver, ChannelMatch match)
{
    const Channel *own = channel_match_channel(resolver->files, match, resolver->side),
                  *other = channel_match_channel(resolver->files, match, !resolver->side);
    return !own->has_codes || other->holds != HOLDS_NUMBERS;
}

static bool find_conversion(const FileResolver *resolver, const char *signal, ChannelMatch match,
                            UnitConversion *conversion, Problem *problem)
{
    SignalUnits units;
    if (!signal_units_find(resolver->files, signal, match, &units, problem))
        return false;
    *conversion = signal_units_conversion(&units, resolver->side);
    if (conversion->divisor != 0) {
        char *text = string_print(
            "%s from %s to %s", channel_match_channel(resolver->files, match, resolver->side)->name,
            text_excerpt(units.units[resolver->side]).text,
            text_excerpt(units.units[units.used]).text);
        names_add(resolver->conversions, text_of(text));
        free(text);
    }
    return true;
}

static bool resolve_input(const FileResolver *resolver, const NameQuery *query, NameAnswer *answer,
                          Problem *problem)
{
    ChannelMatch match = channel_match_by_name(resolver->files, query->name);
    if (!query->formula || names_find(&resolver->keep_unit, text_of(query->name)) != NO_NAME ||
        !channel_match_is_readable(resolver->files, match))
        return channel_picks_resolve(resolver->picks, query, answer, problem);
    UnitConversion conversion;
    if (!find_conversion(resolver, query->name, match, &conversion, problem))
        return false;
    *answer =
        channel_picks_add_input(resolver->picks, query, match.channels[resolver->side], conversion);
    return true;
}

/* A check's own signal is looked up in both files together, since they may pair by position. */
static bool resolve(void *context, const NameQuery *query, NameAnswer *answer, Problem *problem)
{
    const FileResolver *resolver = context;
    if (query->formula || query->model_input)
        return resolve_input(resolver, query, answer, problem);
    ChannelMatch match = channel_match_find(resolver->files, query->name);
    ChannelPick pick = {match.channels[resolver->side],
                        .as_states = query->is_state && is_compared_by_name(resolver, match)};
    if (!find_conversion(resolver, query->name, match, &pick.conversion, problem))
        return false;
    answer->column = channel_picks_add_checked(resolver->picks, pick);
    return true;
}

static void take_out_missing(FileBinding *binding)
{
    const FilePair *files = binding->files;
    CheckList *checks = &files->config->checks, kept = {0};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *wanted = &checks->items[index];
        CheckConfig *check = checks_add_like(&kept, wanted, wanted->name);
        for (size_t k = 0; k < wanted->names.count; k++) {
            if (channel_match_is_readable(files, channel_match_find(files, wanted->names.items[k])))
                check_config_copy_signal(check, wanted, k);
            else
                names_add(&binding->items[index].missing, text_of(wanted->names.items[k]));
        }
    }
    checks_free(checks);
    *checks = kept;
}

static bool bind_side(FileBinding *binding, SkoroSide side, Problem *problem)
{
    const FilePair *files = binding->files;
    ChannelPicks *picks = &binding->picks[side];
    Binding *columns = &binding->sides[side];
    ModelPlan *fed = side == SKORO_SYSTEM ? files->model : NULL;
    FileResolver own = {files, side, picks, signal_units_kept(files->config, side),
                        &binding->conversions[side]};
    bool is_bound = binding_init(columns, files->config, side, fed ? &fed->model_inputs : NULL,
                                 (NameResolver){resolve, &own, .knows_all_names = true}, problem);
    names_free(&own.keep_unit);
    if (!is_bound)
        return false;
    if (fed)
        model_feed_warn_of_unfed(fed, &columns->unfed);
    if (!recording_select(picks->recording, picks->picks, picks->count, problem))
        return false;
    if (columns->trigger.is_formula)
        recording_set_trigger(picks->recording, &columns->trigger, columns->on_change,
                              checks_lead_in(&files->config->checks));
    for (size_t k = 0; k < binding->count; k++)
        binding->items[k].inputs[side] = columns->checks[k];
    return true;
}

FileBinding *file_binding_create(const FilePair *files, Problem *problem)
{
    size_t count = files->config->checks.count;
    FileBinding *binding = allocate(1, sizeof *binding);
    *binding = (FileBinding){files, count, .items = allocate(count, sizeof(BoundCheck))};
    for (size_t side = 0; side < 2; side++)
        binding->picks[side].recording = files->recordings[side];
    take_out_missing(binding);
    for (size_t k = 0; k < count; k++)
        binding->items[k].config = &files->config->checks.items[k];
    if (bind_side(binding, SKORO_REFERENCE, problem) && bind_side(binding, SKORO_SYSTEM, problem))
        return binding;
    file_binding_destroy(binding);
    return NULL;
}

void file_binding_destroy(FileBinding *binding)
{
    if (!binding)
        return;
    for (size_t k = 0; k < binding->count; k++)
        names_free(&binding->items[k].missing);
    for (size_t side = 0; side < 2; side++) {
        channel_picks_free(&binding->picks[side]);
        binding_free(&binding->sides[side]);
        names_free(&binding->conversions[side]);
    }
    free(binding->items);
    free(binding);
}

const ChannelPicks *file_binding_picks(const FileBinding *binding, size_t side)
{
    return &binding->picks[side];
}

const Names *file_binding_conversions(const FileBinding *binding, size_t side)
{
    return &binding->conversions[side];
}

const bool *file_binding_on_change(const FileBinding *binding, size_t side)
{
    return binding->sides[side].on_change;
}

const BoundCheck *file_binding_check(const FileBinding *binding, size_t check)
{
    return &binding->items[check];
}

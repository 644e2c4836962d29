#include "file_binding.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "model_feed.h"

/* The context of one side's resolver. */
typedef struct {
    const FilePair *files;
    SkoroSide side;
    ChannelPicks *picks;
} FileResolver;

struct FileBinding {
    const FilePair *files;
    size_t count;
    BoundCheck *items;

    ChannelPicks picks[2];
    Binding sides[2];
};

static bool is_unitless(const Channel *channel)
{
    return text_is_one_of(text_of(channel->unit), "|-|1") || channel_has_states(channel);
}

static bool units_differ(const Channel *reference, const Channel *system)
{
    return !is_unitless(reference) && !is_unitless(system) &&
           strcmp(reference->unit, system->unit) != 0;
}

/* The unit to which cells that carry their own unit are converted, or null. A column whose unit
 * is only in its header is never converted. */
static const char *common_unit(const FilePair *files, ChannelMatch match)
{
    const Channel *reference = channel_match_channel(files, match, SKORO_REFERENCE),
                  *system = channel_match_channel(files, match, SKORO_SYSTEM);
    bool converts = units_differ(reference, system) &&
                    (system->has_unit_in_cells || reference->has_unit_in_cells) &&
                    unit_convert(&(double){1}, text_of(system->unit), text_of(reference->unit));
    if (!converts)
        return NULL;
    return system->has_unit_in_cells ? reference->unit : system->unit;
}

static void warn_of_units(const FilePair *files, const CheckConfig *check)
{
    for (size_t k = 0; k < check->names.count; k++) {
        ChannelMatch match = channel_match_find(files, check->names.items[k]);
        const Channel *reference = channel_match_channel(files, match, SKORO_REFERENCE),
                      *system = channel_match_channel(files, match, SKORO_SYSTEM);
        if (units_differ(reference, system) && !common_unit(files, match) &&
            !text_is_one_of(text_of(reference->unit), system->unit))
            log_line(
                "warning: \"%s\" is in %s in the reference and in %s in the system, and is not "
                "converted; --derive can do that",
                reference->name, reference->unit, system->unit);
    }
}

/* A state that has both names and codes is read by its codes if the other file has only numbers. */
static bool is_compared_by_name(const FileResolver *resolver, ChannelMatch match)
{
    const Channel *own = channel_match_channel(resolver->files, match, resolver->side),
                  *other = channel_match_channel(resolver->files, match, !resolver->side);
    return !own->has_codes || other->holds != HOLDS_NUMBERS;
}

/* A check's own signal is looked up in both files together, since they may pair by position. */
static bool resolve(void *context, const NameQuery *query, NameAnswer *answer, Problem *problem)
{
    const FileResolver *resolver = context;
    if (query->formula || query->model_input)
        return channel_picks_resolve(resolver->picks, query, answer, problem);
    ChannelMatch match = channel_match_find(resolver->files, query->name);
    answer->column = channel_picks_add_checked(
        resolver->picks, (ChannelPick){match.channels[resolver->side],
                                       query->is_state && is_compared_by_name(resolver, match),
                                       common_unit(resolver->files, match)});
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
    NameResolver resolver = {resolve, &(FileResolver){files, side, picks}, .knows_all_names = true};
    if (!binding_init(columns, files->config, side, fed ? &fed->model_inputs : NULL, resolver,
                      problem))
        return false;
    if (fed)
        model_feed_warn_of_unfed(fed, &columns->unfed);
    if (!recording_select(picks->recording, picks->picks, picks->count, problem))
        return false;
    if (columns->trigger.step_count > 0)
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
        binding->picks[side] = channel_picks_of(files->recordings[side]);
    take_out_missing(binding);
    for (size_t k = 0; k < count; k++) {
        binding->items[k].config = &files->config->checks.items[k];
        warn_of_units(files, binding->items[k].config);
    }
    if (bind_side(binding, SKORO_REFERENCE, problem) && bind_side(binding, SKORO_SYSTEM, problem))
        return binding;
    file_binding_destroy(binding);
    return NULL;
}

void file_binding_destroy(FileBinding *binding)
{
    if (!binding)
        return;
    for (size_t k = 0; k < binding->count; k++) {

        names_free(&binding->items[k].missing);
    }
    for (size_t side = 0; side < 2; side++) {
        channel_picks_free(&binding->picks[side]);
        binding_free(&binding->sides[side]);
    }
    free(binding->items);

    free(binding);
}

const ChannelPicks *file_binding_picks(const FileBinding *binding, size_t side)
{
    return &binding->picks[side];
}

const BoundCheck *file_binding_check(const FileBinding *binding, size_t check)
{
    return &binding->items[check];
}

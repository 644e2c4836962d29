#include "signal_units.h"

#include "adapters/recording/name_hints.h"
#include "adapters/sample/formula.h"

/* A unit in the signal's name decides. Otherwise one that is stated once goes before one that
 * follows each number, whose prefix depends on the first values. */
static size_t side_used(const char *signal, const Channel *const channels[2], const Text units[2])
{
    Text named;
    name_without_any_unit(signal, &named);
    for (size_t side = 0; side < 2; side++) {
        if (named.size > 0 && units_are_equal(named, units[side]))
            return side;
    }
    return channels[SKORO_REFERENCE]->has_unit_in_cells &&
           !channels[SKORO_SYSTEM]->has_unit_in_cells;
}

bool signal_units_find(const FilePair *files, const char *signal, ChannelMatch match,
                       SignalUnits *found, Problem *problem)
{
    *found = (SignalUnits){0};
    const Channel *channels[2] = {channel_match_channel(files, match, 0),
                                  channel_match_channel(files, match, 1)};
    Text units[2], named[2];
    bool are_named = names_differ_in_unit(channel_match_signal(files, match, 0),
                                          channel_match_signal(files, match, 1), named) &&
                     !units_are_equal(named[0], named[1]);
    for (size_t side = 0; side < 2; side++) {
        units[side] = unit_if_any(channels[side]->unit);
        units[side] = units[side].size == 0 && are_named ? named[side] : units[side];
        if (units[side].size == 0 || channel_has_states(channels[side]))
            return true;
    }
    if (!units_are_convertible(units[0], units[1]))
        return FAIL(
            problem,
            "\"%s\" is in %s in %s, and in %s in %s, and skoro cannot convert these; compute one "
            "from the other with --system-derive, or leave it out with --ignore",
            signal, text_excerpt(units[0]).text, recording_name(files->recordings[0]),
            text_excerpt(units[1]).text, recording_name(files->recordings[1]));
    if (!units_are_equal(units[0], units[1]))
        *found = (SignalUnits){{units[0], units[1]}, side_used(signal, channels, units)};
    return true;
}

UnitConversion signal_units_conversion(const SignalUnits *units, size_t side)
{
    UnitConversion conversion = {0};
    if (units->units[side].size > 0 && side != units->used)
        unit_conversion_find(units->units[side], units->units[!side], &conversion);
    return conversion;
}

static void add_unshared(Names *names, const char *own, const char *other)
{
    if (own && !(other && strcmp(own, other) == 0))
        names_add_formula_inputs(names, own);
}

Names signal_units_kept(const Config *config, size_t side)
{
    const StreamConfig *own = &config->streams[side], *other = &config->streams[!side];
    Names names = {0};
    for (void *entry = json_object_iter(own->derive); entry;
         entry = json_object_iter_next(own->derive, entry)) {
        const char *name = json_object_iter_key(entry);
        add_unshared(&names, json_text_at(own->derive, name), json_text_at(other->derive, name));
    }
    add_unshared(&names, own->trigger, other->trigger);
    for (size_t k = 0; k < config->checks.count; k++)
        add_unshared(&names, config->checks.items[k].when[side],
                     config->checks.items[k].when[!side]);
    return names;
}

#include "unit_partners.h"

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"

/* More channels than this with one name are not paired, which bounds the search. */
enum { MAX_NAMESAKES = 16 };

static bool has_bracketed_unit(const char *name)
{
    Text unit;
    name_without_unit(name, &unit);
    return unit.size > 0;
}

static Buffer key_of(const char *name)
{
    return name_fold(name_without_any_unit(name, &(Text){0}));
}

bool names_differ_in_unit(const char *a, const char *b, Text units[2])
{
    Buffer keys[2] = {name_fold(name_without_any_unit(a, &units[0])),
                      name_fold(name_without_any_unit(b, &units[1]))};
    bool are_alike = strcmp(keys[0].data, keys[1].data) == 0;
    buffer_free(&keys[0]);
    buffer_free(&keys[1]);
    /* Endings such as _C and _F, or _min and _h, are as likely to tell two signals apart. */
    bool are_doubtful = !has_bracketed_unit(a) && !has_bracketed_unit(b);
    for (size_t k = 0; k < 2; k++)
        are_doubtful &= units[k].size == 1 || text_is_one_of(units[k], "min|in");
    return are_alike && !are_doubtful && units[0].size > 0 && units[1].size > 0 &&
           units_are_convertible(units[0], units[1]);
}

static bool have_convertible_units(const char *a, const char *b)
{
    return names_differ_in_unit(a, b, (Text[2]){0});
}

/* Such a pair is refused later. "Temp (inlet)" and "Temp (outlet)" are just two signals. */
static bool have_clashing_units(const char *a, const char *b)
{
    Text units[2];
    name_without_unit(a, &units[0]);
    name_without_unit(b, &units[1]);
    return units[0].size > 0 && units[1].size > 0 &&
           (unit_is_known(units[0]) || unit_is_known(units[1]));
}

typedef struct {
    Recording *const *recordings;
    const SignalNames *names;
    UnitPartners partners;
    Names keys;        /* of the system's unpaired channels */
    json_t *namesakes; /* for each key, a list of those channels */
} Search;

static bool lacks_partner(const Search *search, size_t side, size_t channel)
{
    const char *name = search->names[side].items[channel];
    Text unit;
    name_without_any_unit(name, &unit);
    return unit.size > 0 && search->partners.channels[side][channel] == NO_NAME &&
           channel_can_be_read(&recording_contents(search->recordings[side])->channels[channel]) &&
           recording_find_signal(search->recordings[!side], name) == NO_NAME;
}

static void list_namesakes(Search *search)
{
    for (size_t k = 0; k < search->names[SKORO_SYSTEM].count; k++) {
        if (!lacks_partner(search, SKORO_SYSTEM, k))
            continue;
        Buffer key = key_of(search->names[SKORO_SYSTEM].items[k]);
        size_t index = names_add(&search->keys, text_of(key.data));
        buffer_free(&key);
        if (index == json_array_size(search->namesakes))
            json_array_append_new(search->namesakes, json_array());
        json_array_append_new(json_array_get(search->namesakes, index),
                              json_integer((json_int_t)k));
    }
}

/* Pairs a channel of the reference with the only free namesake that fits. */
static void pair(Search *search, size_t channel, bool (*fits)(const char *, const char *))
{
    const char *name = search->names[SKORO_REFERENCE].items[channel];
    Buffer key = key_of(name);
    const json_t *list =
        json_array_get(search->namesakes, names_find(&search->keys, text_of(key.data)));
    buffer_free(&key);
    size_t found = NO_NAME, count = 0;
    for (size_t k = 0; k < json_array_size(list) && json_array_size(list) <= MAX_NAMESAKES; k++) {
        size_t other = (size_t)json_integer_value(json_array_get(list, k));
        if (search->partners.channels[SKORO_SYSTEM][other] == NO_NAME &&
            fits(name, search->names[SKORO_SYSTEM].items[other])) {
            found = other;
            count++;
        }
    }
    if (count != 1)
        return;
    search->partners.channels[SKORO_REFERENCE][channel] = found;
    search->partners.channels[SKORO_SYSTEM][found] = channel;
}

UnitPartners unit_partners_find(Recording *const recordings[2], const SignalNames names[2])
{
    Search search = {recordings, names, .namesakes = json_array()};
    for (size_t side = 0; side < 2; side++) {
        search.partners.channels[side] = allocate(names[side].count, sizeof(size_t));
        for (size_t k = 0; k < names[side].count; k++)
            search.partners.channels[side][k] = NO_NAME;
    }
    list_namesakes(&search);
    for (int pass = 0; pass < 2 && search.keys.count > 0; pass++) {
        for (size_t k = 0; k < names[SKORO_REFERENCE].count; k++) {
            if (lacks_partner(&search, SKORO_REFERENCE, k))
                pair(&search, k, pass == 0 ? have_convertible_units : have_clashing_units);
        }
    }
    names_free(&search.keys);
    json_decref(search.namesakes);
    return search.partners;
}

void unit_partners_free(UnitPartners *partners)
{
    free(partners->channels[0]);
    free(partners->channels[1]);
}

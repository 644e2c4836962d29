#include "contents.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "name_hints.h"

static void free_channels(Contents *contents)
{
    for (size_t k = 0; k < contents->count; k++) {
        free(contents->channels[k].unit);
        free(contents->channels[k].why);
    }
    free(contents->channels);
    free(contents->latest_alike);
    free(contents->repeats);
    names_free(&contents->names);
    names_free(&contents->folded);
}

void contents_free(Contents *contents)
{
    free_channels(contents);
    free(contents->file);
    free(contents->time_column);
    free(contents->time_text);
    names_free(&contents->warnings);
}

Buffer name_fold(Text text)
{
    Buffer folded = {0};
    buffer_add_text(&folded, "=");
    while ((text = text_trim(text)).size > 0) {
        uint32_t code = text_take_lower(&text);
        if (code >= 0x80)
            buffer_print(&folded, "\x80%x\x80", code);
        else if (code != '_')
            buffer_add(&folded, &(char){(char)code}, 1);
    }
    return folded;
}

static bool folds_equal(Text a, Text b)
{
    Buffer folded[2] = {name_fold(a), name_fold(b)};
    bool are_alike = strcmp(folded[0].data, folded[1].data) == 0;
    buffer_free(&folded[0]);
    buffer_free(&folded[1]);
    return are_alike;
}

/* Names that state different units belong to different signals. */
bool names_are_alike(const char *a, const char *b)
{
    Text units[2], bare[2] = {name_without_unit(a, &units[0]), name_without_unit(b, &units[1])};
    return folds_equal(bare[0], bare[1]) &&
           (units[0].size == 0 || units[1].size == 0 || folds_equal(units[0], units[1]));
}

static void add_distinct_name(Contents *contents, const char *wanted)
{
    char *name = string_copy(wanted);
    text_make_printable(name);
    size_t first = names_add(&contents->names, text_of(name));
    while (contents->names.count == contents->count) {
        char *numbered = string_print("%s#%zu", name, ++contents->repeats[first] + 1);
        names_add(&contents->names, text_of(numbered));
        free(numbered);
    }
    free(name);
}

Channel *contents_add(Contents *contents, const char *name, const char *unit)
{
    size_t index = contents->count;
    contents->channels = grow(contents->channels, index, sizeof(Channel));
    contents->latest_alike = grow(contents->latest_alike, index, sizeof(size_t));
    contents->repeats = grow(contents->repeats, index, sizeof(size_t));
    contents->repeats[index] = 0;
    add_distinct_name(contents, name);
    Channel *channel = &contents->channels[contents->count++];
    *channel = (Channel){contents->names.items[index], string_copy(unit ? unit : ""),
                         .previous_alike = NO_NAME};
    text_make_printable(channel->unit);

    Buffer folded = name_fold(name_without_unit(channel->name, &(Text){0}));
    size_t known = contents->folded.count, key = names_add(&contents->folded, text_of(folded.data));
    buffer_free(&folded);
    channel->previous_alike = key < known ? contents->latest_alike[key] : NO_NAME;
    contents->latest_alike[key] = index;
    return channel;
}

void contents_keep(Contents *contents, const bool *is_kept)
{
    Contents old = *contents;
    contents->channels = NULL;
    contents->latest_alike = contents->repeats = NULL;
    contents->names = contents->folded = (Names){0};
    contents->count = 0;
    for (size_t k = 0; k < old.count; k++) {
        if (!is_kept[k])
            continue;
        Channel *channel = contents_add(contents, old.channels[k].name, old.channels[k].unit);
        channel->use = old.channels[k].use;
        channel->why = old.channels[k].why;
        old.channels[k].why = NULL;
    }
    free_channels(&old);
}

PRINTF_LIKE(1, 0) static char *printable(const char *format, va_list arguments)
{
    Buffer text = {0};
    buffer_vprint(&text, format, arguments);
    text_make_printable(text.data);
    return text.data;
}

void channel_leave_out(Channel *channel, ChannelUse use, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *why = printable(format, arguments);
    va_end(arguments);
    free(channel->why);
    channel->why = why;
    channel->use = use;
}

void contents_warn(Contents *contents, const char *format, ...)
{
    enum { MAX_WARNINGS = 20 };
    va_list arguments;
    va_start(arguments, format);
    char *warning = printable(format, arguments);
    va_end(arguments);
    if (contents->warnings.count < MAX_WARNINGS)
        names_add(&contents->warnings, text_of(warning));
    free(warning);
}

void contents_log_warnings(const Contents *contents, size_t *logged)
{
    for (; *logged < contents->warnings.count; ++*logged)
        log_line("warning: %s: %s", contents->file, contents->warnings.items[*logged]);
}

void contents_set_time(Contents *contents, const char *column, const char *unit)
{
    contents->time_column = string_copy(column);
    text_make_printable(contents->time_column);
    contents->time_text = string_print("\"%s\", in %s", contents->time_column, unit);
    snprintf(contents->time_unit, sizeof contents->time_unit, "%.*s",
             (int)sizeof contents->time_unit - 1, unit);
}

void contents_set_period(Contents *contents, double period, const char *source)
{
    contents->time_text =
        string_print("a row every %s, from %s", duration_text(period).text, source);
    text_make_printable(contents->time_text);
    snprintf(contents->time_unit, sizeof contents->time_unit, "s");
}

void contents_set_time_channels(Contents *contents, const Names *names, const Names *units,
                                const ReadOptions *options)
{
    if (names->count == 0 && options->period > 0) {
        contents_set_period(contents, options->period, "the period given");
        return;
    }
    if (names->count > 0)
        contents_set_time(contents, names_listing(names).text, names_listing(units).text);
    else
        contents->time_text = string_copy("not found");
    bool is_found = !options->time;
    for (size_t k = 0; !is_found && k < names->count; k++) {
        const char *field = strrchr(names->items[k], '.');
        is_found = names_are_alike(options->time, names->items[k]) ||
                   (field && strcmp(options->time, field + 1) == 0);
    }
    if (!is_found)
        contents_warn(contents,
                      "it has no channel \"%s\" for time, so each signal keeps its own time",
                      options->time);
}

static size_t find_alike(const Contents *contents, const char *name)
{
    size_t exact = names_find(&contents->names, text_of(name));
    if (exact != NO_NAME)
        return exact;
    Buffer folded = name_fold(name_without_unit(name, &(Text){0}));
    size_t key = names_find(&contents->folded, text_of(folded.data));
    buffer_free(&folded);
    /* Match 0 needs the same unit too. Match 1, the fallback, lets either name omit the unit. */
    size_t found[2] = {NO_NAME, NO_NAME}, counts[2] = {0, 0};
    for (size_t k = key == NO_NAME ? NO_NAME : contents->latest_alike[key]; k != NO_NAME;
         k = contents->channels[k].previous_alike) {
        const char *own = contents->channels[k].name;
        bool fits[2] = {folds_equal(text_of(own), text_of(name)), names_are_alike(own, name)};
        for (size_t match = 0; match < 2; match++) {
            found[match] = fits[match] ? k : found[match];
            counts[match] += fits[match];
        }
    }
    size_t match = counts[0] == 0;
    return counts[match] == 1 ? found[match] : NO_NAME;
}

/* Returns the length of the array's name in a name such as y.0.1, or the whole length. */
static size_t array_name_size(const char *name)
{
    size_t size = strlen(name);
    for (size_t at = size; at-- > 1 && (is_digit(name[at]) || (name[at] == '.' && at + 1 < size));)
        size = name[at] == '.' ? at : size;
    return size;
}

/* Spells the indices, which count from 0, as a file whose first element is `first` does. */
static size_t find_element(const Contents *contents, Text array, const char *indices,
                           unsigned long first, const char *separator)
{
    Buffer name = {0};
    buffer_add(&name, array.data, array.size);
    for (char *at = (char *)indices; *at == '.';) {
        const char *before = at == indices ? "[" : separator;
        buffer_print(&name, "%s%lu", before, first + strtoul(at + 1, &at, 10));
    }
    buffer_add_text(&name, "]");
    size_t channel = names_find(&contents->names, text_of(name.data));
    buffer_free(&name);
    return channel;
}

size_t contents_find(const Contents *contents, const char *name)
{
    size_t channel = find_alike(contents, name);
    Text array = {name, channel == NO_NAME ? array_name_size(name) : 0};
    if (channel != NO_NAME || name[array.size] == '\0')
        return channel;
    /* MDF counts elements from 0, and MATLAB and FMI from 1. */
    bool is_from_zero = find_element(contents, array, ".0", 0, "") != NO_NAME ||
                        find_element(contents, array, ".0.0", 0, "][") != NO_NAME;
    return find_element(contents, array, name + array.size, !is_from_zero,
                        is_from_zero ? "][" : ",");
}

Names contents_signals(const Contents *contents)
{
    Names signals = {0};
    for (size_t k = 0; k < contents->count; k++) {
        if (contents->channels[k].use == USE_SIGNAL)
            names_add(&signals, text_of(contents->channels[k].name));
    }
    return signals;
}

bool contents_require_signal(const Contents *contents, Problem *problem)
{
    const Channel *likeliest = NULL;
    for (size_t k = 0; k < contents->count; k++) {
        const Channel *channel = &contents->channels[k];
        if (channel->use == USE_SIGNAL)
            return true;
        if (channel->why &&
            (!likeliest || (channel->use == USE_UNREADABLE && likeliest->use != USE_UNREADABLE)))
            likeliest = channel;
    }
    if (!likeliest)
        return FAIL(problem, "%s: it has no signal besides its time", contents->file);
    return FAIL(problem, "%s: it has no signal; \"%s\" is left out, since %s", contents->file,
                likeliest->name, likeliest->why);
}

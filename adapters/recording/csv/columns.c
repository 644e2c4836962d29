#include "columns.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/naming.h"
#include "column_survey.h"

enum { TEXTS_TO_TELL = 16, MANY_WORDS = 100 };

static bool holds_lists(const Column *column)
{
    return column->lists > 0 &&
           column->lists + 2 * column->spaced > column->numbers + column->texts;
}

static Holds holds_of(const Column *column)
{
    bool are_words = column->units_differ && (column->has_odd_unit || column->texts > 0);
    size_t words = column->texts + (are_words ? column->quantities : 0);
    size_t numbers = column_filled(column) - words;
    if (column_filled(column) == 0)
        return column->says_none && name_says_state(column->name) ? HOLDS_STATES : HOLDS_NOTHING;
    if (numbers == 0)
        return HOLDS_STATES;
    /* A few words among numbers are damage, unless they are as N is among gears. */
    bool are_codes = !column->has_fraction && !holds_lists(column) && words > 0 &&
                     (words > numbers || (words > 1 && name_says_state(column->name)));
    return are_codes ? HOLDS_MIXED : HOLDS_NUMBERS;
}

/* One stray cell such as 12x is damage. */
static bool has_unit_in_cells(const Column *column)
{
    return column->quantities > 1 || (column->quantities == 1 && column->numbers <= 1);
}

static const char *unit_of(const Column *column, Excerpt *stated)
{
    Text unit;
    Text bare = name_without_unit(column->name, &unit);
    /* V(out) is the voltage at a node. */
    if (text_is_one_of(bare, "v|i|der") && column->name[bare.size] == '(' &&
        !text_is_one_of(unit, "v|mv|a|ma"))
        unit = text_of("");
    if (has_unit_in_cells(column) && holds_of(column) == HOLDS_NUMBERS)
        return column->cell_unit;
    if (column->unit && name_without_unit(column->unit, &unit).size > 0)
        unit = text_of(column->unit);
    *stated = text_excerpt(unit);
    return column->is_setting ? "" : stated->text;
}

static Origin *add_channels(Dialect *dialect, Contents *contents)
{
    Origin *origins = NULL;
    for (size_t k = 0; k < dialect->column_count && contents->count <= MAX_CHANNELS; k++) {
        Column *column = &dialect->columns[k];
        if (column->name[0] == '\0' && column_filled(column) == 0)
            continue;
        char *name =
            column->name[0] != '\0' ? string_copy(column->name) : string_print("column%zu", k + 1);
        size_t elements = holds_lists(column) ? column->list_size : 0;
        origins = reallocate(origins, contents->count + elements + 1, sizeof *origins);
        for (size_t element = 0; element == 0 || element < elements; element++) {
            char *own =
                elements > 0 ? string_print("%s[%zu]", name, element + 1) : string_copy(name);
            origins[contents->count] = (Origin){k, element, elements, NO_NAME};
            Channel *channel = contents_add(contents, own, unit_of(column, &(Excerpt){""}));
            channel->holds = holds_of(column);
            channel->has_unit_in_cells = has_unit_in_cells(column);
            free(own);
        }
        free(name);
    }
    return origins;
}

static size_t column_named(const Contents *contents, const Origin *origins, const char *name)
{
    size_t channel = name && name[0] != '\0' ? contents_find(contents, name) : NO_NAME;
    return channel == NO_NAME ? NO_NAME : origins[channel].column;
}

/* Whether it keeps pace with the rows' time, in any unit. */
static bool keeps_time(const Column *column, const Dialect *dialect, const Axis *axis)
{
    static const double PER_SECOND[] = {1, 1e3, 1e6, 1e9, 1 / 60.0, 1 / 3600.0};
    double seconds = axis->period * (double)(dialect->rows - 1);
    if (axis->time != NO_NAME) {
        const Column *time = &dialect->columns[axis->clock != NO_NAME ? axis->clock : axis->time];
        seconds = timestamp_seconds(timestamp_of_number(time->last - time->first, axis->unit));
    }
    for (size_t k = 0; 2 * column->rises > dialect->rows && k < COUNT_OF(PER_SECOND); k++) {
        if (fabs((column->last - column->first) / PER_SECOND[k] - seconds) < seconds / 20)
            return true;
    }
    return false;
}

/* Some programs write a column of time before each signal. */
static bool is_another_axis(const Dialect *dialect, const Axis *axis, size_t place)
{
    if (axis->time == NO_NAME)
        return false;
    const Column *time = &dialect->columns[axis->time], *column = &dialect->columns[place];
    if (dialect->header)
        return time->name[0] != '\0' && strcmp(column->name, time->name) == 0;
    return place > axis->time + 1 && place + 1 < dialect->column_count && column->rises > 1 &&
           column->first == time->first && column->last == time->last && column->sum == time->sum;
}

static bool numbers_the_rows(const Column *column, size_t place, const Dialect *dialect)
{
    if (name_says_row_number(column->name))
        return column->numbers > 1 && 10 * column->steps_of_one >= 9 * (column->numbers - 1);
    return column_is_counter(column) && column->numbers == dialect->rows && dialect->header &&
           (name_says_count(column->name) || (place == 0 && column->first <= 1));
}

static void judge_numbers(Channel *channel, const Dialect *dialect, const Axis *axis, size_t place)
{
    const Column *column = &dialect->columns[place];
    TimeSaid said = name_says_time(column->name, column->unit);
    bool advances = column->rises > 0 && (column->falls == 0 || axis->run != NO_NAME);
    bool is_key = place == 0 && axis->time != NO_NAME && !column->has_fraction && dialect->rows > 1;
    if (column->times > column->numbers)
        channel_set_aside(channel, USE_NEVER, "it holds dates or times of day");
    else if (advances && said == TIME_SAID)
        channel_set_aside(channel, USE_IF_NAMED, "it is a second clock");
    else if (advances && said != TIME_NOT_SAID && column->name[0] != 'T' &&
             keeps_time(column, dialect, axis))
        channel_set_aside(channel, USE_IF_PAIRED, "it is a second clock");
    else if (place == 0 && dialect->header && column->name[0] == '\0')
        channel_set_aside(channel, USE_IF_NAMED, "it labels the rows");
    else if (numbers_the_rows(column, place, dialect))
        channel_set_aside(channel, USE_IF_PAIRED, "it numbers the rows");
    else if (column_is_constant(column) && (is_key || name_says_identity(column->name, false)))
        channel_set_aside(channel, USE_IF_PAIRED, "it is a constant id");
}

static void judge_words(Channel *channel, const Column *column)
{
    bool says_state = name_says_state(column->name);
    size_t words = column->words.count;
    bool seldom_repeat =
        words >= MANY_WORDS || (column->texts >= TEXTS_TO_TELL && 2 * words > column->texts);
    if (name_says_identity(column->name, true) || column_looks_like_serial(column))
        channel_set_aside(channel, USE_IF_PAIRED,
                          "it holds a name or a serial number, not a state");
    else if (seldom_repeat || (!says_state && (name_says_remark(column->name) ||
                                               2 * column->sentences > column->texts)))
        channel_set_aside(channel, USE_IF_PAIRED, "it holds remarks or labels, not states");
}

static void judge_channels(const Dialect *dialect, const Axis *axis, Contents *contents,
                           Origin *origins)
{
    size_t own_clock = NO_NAME;
    for (size_t k = 0; k < contents->count; k++) {
        Channel *channel = &contents->channels[k];
        size_t place = origins[k].column;
        const Column *column = &dialect->columns[place];
        origins[k].clock = own_clock;
        if (place == axis->time || place == axis->clock || place == axis->fraction ||
            place == axis->index || place == axis->run) {
            channel->use = USE_AXIS;
            own_clock = place == axis->time ? NO_NAME : own_clock;
        } else if (column->is_setting) {
            channel_set_aside(channel, USE_NEVER, "it holds settings");
        } else if (is_another_axis(dialect, axis, place)) {
            channel_set_aside(channel, USE_NEVER, "it repeats the time");
            own_clock = place;
        } else if (channel->holds == HOLDS_NOTHING) {
            channel_set_aside(channel, USE_IF_PAIRED, "it is empty");
        } else if (channel_has_states(channel)) {
            judge_words(channel, column);
        } else if (origins[k].elements == 0) {
            judge_numbers(channel, dialect, axis, place);
        }
    }
}

static bool find_axis(Axis *axis, Dialect *dialect, const ReadOptions *options, Contents *contents,
                      const Origin *origins, Problem *problem)
{
    AxisRequest request = {options, column_named(contents, origins, options->time),
                           column_named(contents, origins, options->time_hint),
                           column_named(contents, origins, options->run), options->unit};
    if (!options->time &&
        (request.named = column_named(contents, origins, options->stream_time)) != NO_NAME &&
        request.unit.per_second == 0)
        request.unit = options->stream_unit;
    if (options->time && request.named == NO_NAME && dialect->header) {
        Spelling spelling = {.word = options->time};
        for (size_t k = 0; k < contents->count; k++)
            spelling_offer(&spelling, contents->channels[k].name);
        return FAIL(problem, "%s: it has no column \"%s\" for time; did you mean \"%s\"?",
                    contents->file, options->time, spelling.nearest);
    }
    return axis_find(axis, dialect, request, contents, problem);
}

Origin *columns_to_channels(Dialect *dialect, const ReadOptions *options, Contents *contents,
                            Axis *axis, Problem *problem)
{
    Origin *origins = add_channels(dialect, contents);
    bool is_found = (contents->count > 0 && contents->count <= MAX_CHANNELS) ||
                    FAIL(problem, "%s: it has no values, or over the limit of %d in a row",
                         contents->file, MAX_CHANNELS);
    if (!is_found || !find_axis(axis, dialect, options, contents, origins, problem)) {
        free(origins);
        return NULL;
    }
    judge_channels(dialect, axis, contents, origins);
    contents->is_nameless = !dialect->header;
    contents->has_runs = axis->run != NO_NAME;
    return origins;
}

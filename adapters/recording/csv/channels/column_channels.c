#include "column_channels.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"

enum { MIN_TEXTS_TO_JUDGE = 16, MANY_WORDS = 100 };

static bool holds_lists(const CsvColumn *column)
{
    return column->lists > 0 &&
           column->lists + 2 * column->spaced > column->numbers + column->texts;
}

static ChannelHolds holds_of(const CsvColumn *column)
{
    bool are_words =
        column->units_differ && (column->has_unknown_unit || column->texts > column->placeholders);
    size_t words = column->texts + (are_words ? column->quantities : 0);
    size_t numbers = column_filled(column) - words;
    if (column_filled(column) == 0)
        return column->has_none ? HOLDS_STATES : HOLDS_NOTHING;
    if (numbers == 0)
        return HOLDS_STATES;
    if (column_holds_hex(column))
        return HOLDS_MIXED;
    /* A few words among numbers are damage. Among whole numbers they may be states, as N is among
     * gears. */
    bool are_codes = !column->has_fraction && !holds_lists(column) && words > 0 &&
                     (words > numbers + column->placeholders ||
                      (words > 1 && name_suggests_state(column->name)));
    return are_codes ? HOLDS_MIXED : HOLDS_NUMBERS;
}

/* A single cell such as 12x among numbers is damage, not a unit. So are several such as 1 ERR. */
static bool has_unit_in_cells(const CsvColumn *column)
{
    if (column->unit_column == NO_NAME && column->has_unknown_unit && column->numbers > 1 &&
        column->cell_unit[0] != '\0')
        return false;
    return (column->unit_column != NO_NAME && column->cell_unit) || column->quantities > 1 ||
           (column->quantities == 1 && column->numbers <= 1);
}

static const char *unit_of(const CsvColumn *column, Excerpt *stated)
{
    Text unit;
    Text bare = name_without_unit(column->name, &unit);
    /* V(out) is the voltage at the node "out", so the brackets hold no unit. */
    if (text_is_one_of(bare, "v|i|der") && column->name[bare.size] == '(' &&
        !text_is_one_of(unit, "v|mv|a|ma"))
        unit = text_of("");
    if (column->unit && name_without_unit(column->unit, &unit).size > 0)
        unit = text_of(column->unit);
    /* Bare numbers among quantities are in the header's unit. */
    bool has_bare_numbers = column->numbers > 0 && column->quantities > 0 && unit_is_known(unit) &&
                            column->cell_unit[0] != '\0';
    if (has_unit_in_cells(column) && holds_of(column) == HOLDS_NUMBERS && !has_bare_numbers)
        return column->cell_unit;
    *stated = text_excerpt(unit);
    return column->is_setting ? "" : stated->text;
}

void column_channels_add(ChannelSources *sources, Contents *contents, ChannelSource source)
{
    const CsvColumn *column = source.surveyed;
    char *name = column->name[0] != '\0' ? string_copy(column->name)
                                         : string_print("column%zu", source.column + 1);
    source.elements = holds_lists(column) ? column->list_size : 0;
    for (; source.element == 0 || source.element < source.elements; source.element++) {
        char *own = source.elements > 0 ? string_print("%s[%zu]", name, source.element + 1)
                                        : string_copy(name);
        sources->items = grow(sources->items, contents->count, sizeof source);
        sources->items[contents->count] = source;
        Channel *channel = contents_add(contents, own, unit_of(column, &(Excerpt){""}));
        channel->holds = holds_of(column);
        channel->is_switch = column_has_switch_words(column) && channel->holds == HOLDS_STATES;
        channel->has_unit_in_cells =
            has_unit_in_cells(column) && column->quantities > 0 && !column_holds_hex(column);
        if (channel->has_unit_in_cells && column->numbers > 1 && channel->unit[0] != '\0' &&
            !column->unit && !strpbrk(name, "[("))
            contents_warn(contents,
                          "some numbers of \"%s\" have no unit, and are read in %s; state their "
                          "unit in the header",
                          channel->name, channel->unit);
        free(own);
    }
    free(name);
}

size_t column_channels_find(const ChannelSources *sources, const Contents *contents,
                            const char *name)
{
    size_t channel = name && name[0] != '\0' ? contents_find(contents, name) : NO_NAME;
    return channel == NO_NAME ? NO_NAME : sources->items[channel].column;
}

/* Whether the column advances as far as the rows' time, within 5 %, in any common unit. */
static bool keeps_pace(const CsvColumn *column, const CsvDialect *dialect, const TimeAxis *axis)
{
    static const double PER_SECOND[] = {1, 1e3, 1e6, 1e9, 1 / 60.0, 1 / 3600.0};
    double seconds = axis->period * (double)(dialect->rows - 1);
    if (axis->time != NO_NAME) {
        const CsvColumn *time =
            &dialect->columns[axis->time_of_day != NO_NAME ? axis->time_of_day : axis->time];
        seconds = timestamp_seconds(timestamp_of_number(time->last - time->first, axis->unit));
    }
    for (size_t k = 0; 2 * column->rises > dialect->rows && k < COUNT_OF(PER_SECOND); k++) {
        if (fabs((column->last - column->first) / PER_SECOND[k] - seconds) < seconds / 20)
            return true;
    }
    return false;
}

static bool numbers_the_rows(const CsvColumn *column, size_t index, const CsvDialect *dialect)
{
    if (name_suggests_row_number(column->name))
        return column->numbers > 1 && 10 * column->steps_of_one >= 9 * (column->numbers - 1);
    return column_is_counter(column) && column->numbers == dialect->rows && dialect->header &&
           (name_suggests_count(column->name) || (index == 0 && column->first <= 1));
}

static void classify_numbers(Channel *channel, const CsvDialect *dialect, const TimeAxis *axis,
                             size_t index)
{
    const CsvColumn *column = &dialect->columns[index];
    TimeHint hint = name_time_hint(column->name, column->unit);
    bool advances = column->rises > 0 && (column->falls == 0 || axis->run != NO_NAME);
    bool is_key = index == 0 && axis->time != NO_NAME && !column->has_fraction && dialect->rows > 1;
    if (advances && hint == TIME_HINT_CLEAR)
        channel_leave_out(channel, USE_IF_NAMED, "it is a second time channel");
    else if (advances && hint != TIME_HINT_NONE && column->name[0] != 'T' &&
             keeps_pace(column, dialect, axis))
        channel_leave_out(channel, USE_IF_PAIRED, "it is a second time channel");
    else if (index == 0 && dialect->header && column->name[0] == '\0')
        channel_leave_out(channel, USE_IF_NAMED, "it labels the rows");
    else if (numbers_the_rows(column, index, dialect))
        channel_leave_out(channel, USE_IF_PAIRED, "it numbers the rows");
    else if (column_is_constant(column) && (is_key || name_suggests_identity(column->name, false)))
        channel_leave_out(channel, USE_IF_PAIRED, "it is a constant id");
}

static void classify_texts(Channel *channel, const CsvColumn *column)
{
    bool names_state = name_suggests_state(column->name);
    /* Unlike words, codes may look like a serial number, or seldom repeat. */
    if (column_holds_hex(column) && !name_suggests_identity(column->name, true) &&
        (column->numbers > 0 || name_suggests_code(column->name) || column->words.count > 1))
        return;
    size_t words = column->words.count;
    bool seldom_repeat =
        words >= MANY_WORDS || (column->texts >= MIN_TEXTS_TO_JUDGE && 2 * words > column->texts);
    if (name_suggests_identity(column->name, true) || column_looks_like_serial(column))
        channel_leave_out(channel, USE_IF_PAIRED,
                          "it holds a name or a serial number, not a state");
    else if (seldom_repeat || (!names_state && (name_suggests_remark(column->name) ||
                                                2 * column->sentences > column->texts)))
        channel_leave_out(channel, USE_IF_PAIRED, "it holds remarks or labels, not states");
}

bool column_channels_classify_cells(Channel *channel, const CsvColumn *column)
{
    if (column_has_no_value(column) &&
        (channel->holds == HOLDS_NOTHING || !name_suggests_state(column->name)))
        channel_leave_out(channel, USE_IF_PAIRED, "it is empty");
    else if (channel_has_states(channel))
        classify_texts(channel, column);
    else if (column->times > column->numbers)
        channel_leave_out(channel, USE_NEVER, "it holds dates or times of day");
    else
        return false;
    return true;
}

static void classify_channels(const CsvDialect *dialect, ChannelSources *sources,
                              Contents *contents)
{
    const TimeAxis *common = sources->times.axes;
    for (size_t k = 0; k < contents->count; k++) {
        Channel *channel = &contents->channels[k];
        ChannelSource *source = &sources->items[k];
        size_t index = source->column;
        source->track = sources->times.axis_of[index];
        if (time_axis_has_column(common, index) || source->surveyed->holds_units)
            channel->use = USE_AXIS;
        else if (source->surveyed->is_setting)
            channel_leave_out(channel, USE_NEVER, "it holds settings");
        else if (time_axis_has_column(&sources->times.axes[source->track], index))
            channel_leave_out(channel, source->surveyed->times > 0 ? USE_NEVER : USE_IF_NAMED,
                              "it is the time of the columns beside it");
        else if (!column_channels_classify_cells(channel, source->surveyed) &&
                 source->elements == 0)
            classify_numbers(channel, dialect, common, index);
    }
}

/* Asks for the columns from which the stream takes its time, if the file has them all. */
static void request_stream_time(TimeAxisRequest *request, const Contents *contents,
                                const ChannelSources *sources)
{
    const StreamTime *stream = &request->options->stream_time;
    size_t field = column_channels_find(sources, contents, stream->field),
           nanoseconds = column_channels_find(sources, contents, stream->nanoseconds);
    if (field == NO_NAME || (stream->nanoseconds && nanoseconds == NO_NAME))
        return;
    request->named = field;
    request->nanoseconds = nanoseconds;
    request->unit = read_options_field_unit(request->options);
    request->counter_mask = stream->counter_mask;
}

static bool find_time_axes(ChannelSources *sources, CsvDialect *dialect, const ReadOptions *options,
                           Contents *contents, Problem *problem)
{
    TimeAxisRequest request = {options,
                               column_channels_find(sources, contents, options->time),
                               column_channels_find(sources, contents, options->preferred_time),
                               column_channels_find(sources, contents, options->run),
                               .nanoseconds = NO_NAME,
                               .unit = options->unit};
    if (!options->time)
        request_stream_time(&request, contents, sources);
    if (options->time && request.named == NO_NAME && dialect->header) {
        Spelling spelling = {.word = options->time};
        for (size_t k = 0; k < contents->count; k++)
            spelling_offer(&spelling, contents->channels[k].name);
        return FAIL(problem, "%s: it has no column \"%s\" for time; did you mean \"%s\"?",
                    contents->file, options->time, spelling.nearest);
    }
    TimeAxis common;
    if (!time_axis_find(&common, dialect, request, contents, problem))
        return false;
    sources->times = own_times_find(dialect, &common, &request);
    return true;
}

bool columns_to_channels(ChannelSources *sources, CsvDialect *dialect, const ReadOptions *options,
                         Contents *contents, Problem *problem)
{
    for (size_t k = 0; k < dialect->column_count && contents->count <= MAX_CHANNELS; k++) {
        const CsvColumn *column = &dialect->columns[k];
        if (column->name[0] != '\0' || column_filled(column) > 0)
            column_channels_add(sources, contents, (ChannelSource){k, .surveyed = column});
    }
    if (contents->count == 0 || contents->count > MAX_CHANNELS)
        return FAIL(problem, "%s: it has no values, or more than the limit of %d values in a row",
                    contents->file, MAX_CHANNELS);
    if (!find_time_axes(sources, dialect, options, contents, problem))
        return false;
    classify_channels(dialect, sources, contents);
    contents->is_text = true;
    contents->is_nameless = !dialect->header || dialect->numbered >= NUMBERED_LIKELY;
    contents->has_runs = sources->times.axes->run != NO_NAME;
    return true;
}

void channel_sources_free(ChannelSources *sources)
{
    free(sources->items);
    time_axes_free(&sources->times);
}

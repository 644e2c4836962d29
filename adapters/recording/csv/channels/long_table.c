#include "long_table.h"

#include "adapters/base/memory.h"
#include "adapters/recording/text_encoding.h"
#include "label_columns.h"
#include "time_parser.h"

typedef struct {
    LongTable *table;
    const LabelSource *source;
    ChannelSources *sources;
    Contents *contents;
} Opening;

static size_t find_column(const Opening *opening, Text name)
{
    char *copy = text_copy(text_trim(name));
    size_t column = column_channels_find(opening->sources, opening->contents, copy);
    free(copy);
    return column;
}

/* A name that has commas in it is taken whole. Returns no columns unless the file has them all. */
static ColumnSet find_listed(const Opening *opening, const char *list)
{
    ColumnSet found = {{find_column(opening, text_of(list))}, 1};
    if (found.items[0] != NO_NAME)
        return found;
    for (found.count = 0; found.count < MAX_LABEL_COLUMNS; list++) {
        Text name = {list, strcspn(list, ",")};
        if ((found.items[found.count++] = find_column(opening, name)) == NO_NAME)
            break;
        if (*(list += name.size) == '\0')
            return found;
    }
    return (ColumnSet){0};
}

/* Beside a column that names signals, one called state holds their values too. */
static size_t guess_value_column(const CsvDialect *dialect)
{
    size_t state = NO_NAME;
    bool names_signals = false;
    for (size_t k = 0; k < dialect->column_count; k++) {
        const char *name = dialect->columns[k].name;
        if (name_suggests_value(name))
            return k;
        state = text_is_one_of(text_of(name), "state") ? k : state;
        names_signals |= name_has_word(text_of(name), "entity|name|tag|sensor") &&
                         name_label_hint(name) == LABEL_HINT_SIGNAL;
    }
    return names_signals ? state : NO_NAME;
}

static bool is_label(const LongTable *table, size_t column)
{
    for (size_t k = 0; k < table->label_columns.count; k++) {
        if (table->label_columns.items[k] == column)
            return true;
    }
    return false;
}

static bool has_other_signal(const Opening *opening)
{
    for (size_t k = 0; k < opening->contents->count; k++) {
        if (opening->contents->channels[k].use == USE_SIGNAL &&
            !is_label(opening->table, opening->sources->items[k].column))
            return true;
    }
    return false;
}

static bool guess_labels(const Opening *opening, Problem *problem)
{
    LongTable *table = opening->table;
    if (!label_columns_find(&table->label_columns, opening->source, table->main_value,
                            opening->contents, problem))
        return false;
    if (table->main_value == NO_NAME && !has_other_signal(opening))
        table->label_columns.count = 0;
    return true;
}

/* An option may be meant for the other file, so a column that this one lacks is only a warning. */
static bool find_columns(const Opening *opening, const TextLayout *layout, Problem *problem)
{
    LongTable *table = opening->table;
    table->main_value =
        column_channels_find(opening->sources, opening->contents, layout->value_column);
    bool is_value_given = table->main_value != NO_NAME;
    if (layout->value_column && !is_value_given)
        contents_warn(opening->contents,
                      "it has no column \"%s\", so --value-column does not apply",
                      layout->value_column);
    if (layout->name_column && strcmp(layout->name_column, "none") == 0)
        return true;
    if (layout->name_column &&
        (table->label_columns = find_listed(opening, layout->name_column)).count == 0)
        contents_warn(opening->contents, "it has no column \"%s\", so --name-column does not apply",
                      layout->name_column);
    table->main_value =
        is_value_given ? table->main_value : guess_value_column(opening->source->dialect);
    if (table->label_columns.count == 0 && opening->sources->times.count == 1 &&
        !guess_labels(opening, problem))
        return false;
    if (is_value_given && table->label_columns.count == 0)
        contents_warn(opening->contents, "it is not read as a long table, so --value-column does "
                                         "not apply; give --name-column if it is one");
    return table->label_columns.count == 0 || opening->sources->times.count == 1 ||
           FAIL(problem, "%s: a long table can have only one time column; name it with --time",
                opening->contents->file);
}

/* A column's own channel cannot be read, since its cells belong to many signals. Those of the
 * labels, values and units are removed, since a label may want their name. */
static void take_value_columns(const Opening *opening, bool has_one_value)
{
    LongTable *table = opening->table;
    Contents *contents = opening->contents;
    table->value_columns = allocate(contents->count, sizeof(size_t));
    bool *is_kept = allocate(contents->count, sizeof *is_kept);
    for (size_t k = 0, kept = 0; k < contents->count; k++) {
        Channel *channel = &contents->channels[k];
        ChannelSource source = opening->sources->items[k];
        bool is_value = source.column == table->main_value
                            ? channel->use != USE_AXIS
                            : channel->use == USE_SIGNAL && !has_one_value;
        if (is_value && source.element == 0 && !is_label(table, source.column))
            table->value_columns[table->value_count++] = source.column;
        is_kept[k] = !is_value && !is_label(table, source.column) && !source.surveyed->holds_units;
        if (is_kept[k])
            opening->sources->items[kept++] = source;
        if (channel->use != USE_AXIS)
            channel_leave_out(channel, USE_NEVER, "%s",
                              channel->why ? channel->why : "--value-column names another");
    }
    contents_keep(contents, is_kept);
    free(is_kept);
    if (table->value_count == 1)
        table->main_value = table->value_columns[0];
}

static CsvColumn begin_column(const Opening *opening, Text label, size_t index)
{
    const CsvColumn *whole = &opening->source->dialect->columns[index];
    char *name = text_copy_as_utf8(label);
    Text unit;
    name_without_unit(whole->name, &unit);
    bool is_main = index == opening->table->main_value;
    CsvColumn column = column_named(
        is_main ? string_copy(name)
                : string_print("%s.%s", name,
                               whole->name[0] != '\0'
                                   ? whole->name
                                   : dialect_column_name(opening->source->dialect, index).text));
    column.unit = whole->unit && whole->unit[0] != '\0' ? string_copy(whole->unit)
                  : is_main && unit.size > 0            ? text_copy(unit)
                                                        : NULL;
    column.unit_column = whole->unit_column;
    free(name);
    return column;
}

static bool survey_row(const Opening *opening, const RecordStream *stream, Text label,
                       Problem *problem)
{
    LongTable *table = opening->table;
    size_t known = table->labels.count, index = names_add(&table->labels, label);
    if (index == known) {
        table->surveys = grow(table->surveys, index, sizeof *table->surveys);
        table->surveys[index] = (LabelSurvey){0, allocate(table->value_count, sizeof(CsvColumn))};
        for (size_t k = 0; k < table->value_count; k++)
            table->surveys[index].columns[k] =
                begin_column(opening, label, table->value_columns[k]);
    }
    LabelSurvey *survey = &table->surveys[index];
    survey->rows++;
    for (size_t k = 0; k < table->value_count; k++) {
        CsvColumn *column = &survey->columns[k];
        Text unit = record_cell(&stream->record, column->unit_column);
        column_note_cell(column, record_cell(&stream->record, table->value_columns[k]),
                         stream->dialect->notation, survey->rows);
        if (!literal_is_missing(unit))
            column_note_unit(column, unit);
    }
    return table->labels.count * (table->value_count + 1) <= MAX_CHANNELS ||
           FAIL_AT(stream, problem,
                   "its labels make more than the limit of %d signals; give --name-column",
                   MAX_CHANNELS / 2);
}

static bool survey_labels(const Opening *opening, Problem *problem)
{
    RecordStream stream;
    TimeParser times = {&stream, .axis = opening->source->axis};
    Buffer label = {0};
    ReadResult result =
        record_stream_start_pass(&stream, opening->source->input, opening->source->dialect, problem)
            ? READ_ROW
            : READ_ERROR;
    while (result == READ_ROW && (result = record_stream_next(&stream, problem)) == READ_ROW) {
        label_of_record(&stream.record, &opening->table->label_columns, &label);
        /* The last row may be cut off in its label. */
        bool is_cut = stream.lacks_line_end && stream.record.count < stream.dialect->min_cells;
        if (label.size > 0 && !is_cut && time_parser_has_time(&times) &&
            !survey_row(opening, &stream, (Text){label.data, label.size}, problem))
            result = READ_ERROR;
    }
    record_stream_free(&stream);
    buffer_free(&label);
    return result == READ_END;
}

/* Beside the values, a column that never changes for any label only describes the signals. */
static bool describes_signals(const LongTable *table, size_t value)
{
    bool is_constant =
        table->main_value != NO_NAME && table->value_columns[value] != table->main_value;
    for (size_t k = 0; is_constant && k < table->labels.count; k++)
        is_constant = column_is_constant(&table->surveys[k].columns[value]);
    return is_constant;
}

static void add_channels(const Opening *opening)
{
    const LongTable *table = opening->table;
    Contents *contents = opening->contents;
    for (size_t value = 0; value < table->value_count; value++) {
        bool describes = describes_signals(table, value);
        for (size_t label = 0; label < table->labels.count && contents->count <= MAX_CHANNELS;
             label++) {
            const CsvColumn *column = &table->surveys[label].columns[value];
            size_t first = contents->count;
            column_channels_add(
                opening->sources, contents,
                (ChannelSource){table->value_columns[value], .track = label, .surveyed = column});
            for (Channel *channel = contents->channels + first;
                 channel < contents->channels + contents->count; channel++) {
                column_channels_classify_cells(channel, column);
                if (channel->previous_alike != NO_NAME && !describes &&
                    names_are_alike(channel->name,
                                    contents->channels[channel->previous_alike].name))
                    contents_warn(contents,
                                  "\"%s\" and \"%s\" are read as two signals; correct the labels "
                                  "if they are one",
                                  contents->channels[channel->previous_alike].name, channel->name);
                if (describes)
                    channel_leave_out(channel, USE_IF_PAIRED, "it only describes a signal");
            }
        }
    }
}

bool long_table_open(LongTable *table, const LabelSource *source, const TextLayout *layout,
                     ChannelSources *sources, Contents *contents, Problem *problem)
{
    Opening opening = {table, source, sources, contents};
    if (!find_columns(&opening, layout, problem))
        return false;
    if (table->label_columns.count == 0)
        return true;
    take_value_columns(&opening,
                       column_channels_find(sources, contents, layout->value_column) != NO_NAME);
    if (table->value_count == 0)
        return FAIL(problem,
                    "%s: it has no column of values beside its labels; name one with "
                    "--value-column, or give --name-column none",
                    contents->file);
    if (!survey_labels(&opening, problem))
        return false;
    add_channels(&opening);
    contents->is_nameless = false;
    contents->is_long = true;
    return contents->count <= MAX_CHANNELS ||
           FAIL(problem, "%s: it has more than the limit of %d channels", contents->file,
                MAX_CHANNELS);
}

void long_table_free(LongTable *table)
{
    for (size_t label = 0; label < table->labels.count; label++) {
        for (size_t k = 0; k < table->value_count; k++)
            column_free(&table->surveys[label].columns[k]);
        free(table->surveys[label].columns);
    }
    free(table->surveys);
    free(table->value_columns);
    names_free(&table->labels);
}

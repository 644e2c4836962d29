/* Opening a recording, and finding its time and its signals. */

#include "adapters/base/console.h"
#include "adapters/base/memory.h"
#include "csv.h"

enum { SNIFFED_BYTES = 1 << 16, SNIFFED_LINES = 300 };

static const char TIME_NAMES[] =
    "t|time|timestamp|time_stamp|time stamp|stamp|datetime|seconds|sim_time|simtime|elapsed";

static bool read_start(Input *input, Problem *problem)
{
    size_t lines = 0;
    for (size_t done = 0; !input->is_at_end && done <= 2 * (size_t)CSV_LONGEST_LINE &&
                          (done < SNIFFED_BYTES || lines < SNIFFED_LINES);) {
        if (!input_read_more(input, problem))
            return false;
        for (; done < input->text.size; done++)
            lines += is_line_end(input->text.data[done]);
    }
    return true;
}

bool csv_open(CsvReader *reader, const char *path, Problem *problem)
{
    *reader = (CsvReader){.clock_column = NO_NAME, .run_column = NO_NAME, .seconds_per_unit = 1};
    Input *input = &reader->input;
    if (!input_open(input, path, problem) || !read_start(input, problem))
        return false;
    if (!dialect_sniff(&reader->dialect, (Text){input->text.data, input->text.size},
                       input->is_at_end, problem))
        return FAIL(problem, "%s:%s", input->name, problem->text);
    reader->offset = reader->dialect.data_offset;
    reader->next_line = reader->dialect.data_line;
    return true;
}

void csv_close(CsvReader *reader)
{
    input_close(&reader->input);
    dialect_free(&reader->dialect);
    names_free(&reader->signals);
    names_free(&reader->others);
    record_free(&reader->record);
    free(reader->slots);
    free(reader->repeats);
    free(reader->values);
}

static Text skip_spacing(Text text)
{
    for (text = text_trim(text); text.size > 0 && text.data[0] == '_';)
        text = text_trim(text_after(text, 1));
    return text;
}

static bool are_alike(Text a, Text b)
{
    for (;;) {
        a = skip_spacing(a);
        b = skip_spacing(b);
        if (a.size == 0 || b.size == 0)
            return a.size == b.size;
        if (text_take_lower(&a) != text_take_lower(&b))
            return false;
    }
}

typedef enum { MATCH_EXACT, MATCH_ALIKE, MATCH_WITHOUT_UNIT, MATCH_KINDS } Match;

static bool matches(const char *a, const char *b, Match match)
{
    if (match != MATCH_WITHOUT_UNIT)
        return match == MATCH_EXACT ? strcmp(a, b) == 0 : are_alike(text_of(a), text_of(b));
    /* Two different units are two different signals. */
    Text units[2], bare[2] = {name_without_unit(a, &units[0]), name_without_unit(b, &units[1])};
    return are_alike(bare[0], bare[1]) &&
           (units[0].size == 0 || units[1].size == 0 || are_alike(units[0], units[1]));
}

size_t csv_find_column(const CsvReader *reader, const char *name)
{
    const Dialect *dialect = &reader->dialect;
    size_t found = NO_NAME;
    for (Match match = 0; match < MATCH_KINDS && found == NO_NAME; match++) {
        for (size_t k = 0; k < dialect->column_count; k++) {
            if (!matches(dialect->columns[k].name, name, match))
                continue;
            if (found != NO_NAME &&
                strcmp(dialect->columns[k].name, dialect->columns[found].name) != 0)
                return NO_NAME;
            found = found == NO_NAME ? k : found;
        }
    }
    return found;
}

static bool is_named_time(const Column *column)
{
    Text unit;
    return text_is_one_of(name_without_unit(column->name, &unit), TIME_NAMES);
}

static bool could_be_time(const Column *column)
{
    return column->numbers + column->times > column->texts;
}

static size_t guess_time_column(const CsvReader *reader, const char *hint)
{
    const Dialect *dialect = &reader->dialect;
    bool has_runs = reader->run_column != NO_NAME;
    size_t start = reader->run_column == 0 && dialect->column_count > 1;
    const Column *first = &dialect->columns[start];
    if (is_named_time(first) || first->times > 0)
        return start;
    size_t named = hint && hint[0] != '\0' ? csv_find_column(reader, hint) : NO_NAME;
    if (named != NO_NAME)
        return named;
    for (named = start + 1; named < dialect->column_count; named++) {
        const Column *column = &dialect->columns[named];
        if (!is_named_time(column) || !could_be_time(column) || (column->goes_back && !has_runs))
            continue;
        /* `T` may be a temperature, so it counts only if the first column cannot be time. */
        bool is_first_unfit = (first->goes_back && !has_runs) || !could_be_time(first) ||
                              first->name[0] == '\0' || first->first == first->last;
        if (is_first_unfit || strlen(column->name) > 1) {
            log_line("%s: time is taken from the column \"%s\"; --time names another",
                     reader->input.name, column->name);
            return named;
        }
    }
    return start;
}

static Text stated_unit(const Column *column)
{
    Text unit;
    name_without_unit(column->name, &unit);
    const char *suffix = strrchr(column->name, '_');
    if (unit.size == 0 && column->unit && name_without_unit(column->unit, &unit).size > 0)
        unit = text_of(column->unit);
    return unit.size == 0 && suffix ? text_of(suffix + 1) : unit;
}

static void choose_unit(CsvReader *reader)
{
    static const struct {
        const char *names;
        int64_t per_second;
        double seconds;
    } UNITS[] = {{"s|sec|secs|second|seconds", 1, 1},
                 {"ms|msec|millis|milliseconds", 1000, 1},
                 {"us|usec|\xC2\xB5s|\xCE\xBCs|micros|microseconds", 1000000, 1},
                 {"ns|nsec|nanoseconds", NANOSECONDS_PER_SECOND, 1},
                 {"min|minutes", 1, 60},
                 {"h|hr|hours", 1, 3600}};
    const Column *column = &reader->dialect.columns[reader->time_column];
    Text unit = stated_unit(column);
    for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
        if (text_is_one_of(unit, UNITS[k].names)) {
            reader->per_second = UNITS[k].per_second;
            reader->seconds_per_unit = UNITS[k].seconds;
            return;
        }
    }
    int64_t unix_unit = time_unit_of_unix_time(column->first);
    reader->per_second = unix_unit > 1 ? unix_unit : 1;
    if (unix_unit > 1)
        log_line("%s: its stamps are read as Unix time in %s; --time-unit says otherwise",
                 reader->input.name, time_unit_name(unix_unit));
}

static void list_signals(CsvReader *reader)
{
    Dialect *dialect = &reader->dialect;
    const char *time_name = dialect->columns[reader->time_column].name;
    for (size_t k = 0; k < dialect->column_count; k++) {
        Column *column = &dialect->columns[k];
        bool has_name = column->name[0] != '\0';
        if (k == reader->time_column || k == reader->clock_column || k == reader->run_column ||
            (has_name && strcmp(column->name, time_name) == 0))
            continue;
        /* Under a header, a column with no name is a trailing separator or a row number. */
        if (!has_name && (dialect->has_header ? k == 0 || column->numbers == 0
                                              : column->numbers + column->texts == 0))
            continue;
        if (!has_name) {
            free(column->name);
            column->name = string_print("column%zu", k + 1);
        }
        names_add(column_is_numeric(column) ? &reader->signals : &reader->others,
                  text_of(column->name));
    }
}

static size_t find_time_column(const CsvReader *reader, CsvTime time)
{
    if (!time.name)
        return guess_time_column(reader, time.hint);
    return reader->dialect.has_header ? csv_find_column(reader, time.name) : 0;
}

bool csv_choose_time(CsvReader *reader, CsvTime time, Problem *problem)
{
    const Dialect *dialect = &reader->dialect;
    reader->run_column = time.run ? csv_find_column(reader, time.run) : NO_NAME;
    size_t at = reader->time_column = find_time_column(reader, time);
    if (at == NO_NAME) {
        Spelling spelling = {.word = time.name};
        for (size_t k = 0; k < dialect->column_count; k++)
            spelling_offer(&spelling, dialect->columns[k].name);
        return FAIL(problem, "%s: it has no column \"%s\" for time; did you mean \"%s\"?",
                    reader->input.name, time.name, spelling.nearest);
    }
    if (reader->run_column == at)
        reader->run_column = NO_NAME;
    if (dialect->columns[at].parts == CALENDAR_DATE && at + 1 < dialect->column_count &&
        dialect->columns[at + 1].parts == CALENDAR_CLOCK)
        reader->clock_column = at + 1;
    reader->per_second = time.per_second;
    if (time.per_second == 0)
        choose_unit(reader);
    list_signals(reader);
    return true;
}

void csv_select(CsvReader *reader, const size_t *columns, size_t count)
{
    const Dialect *dialect = &reader->dialect;
    reader->selected = count;
    reader->values = allocate(count, sizeof *reader->values);
    reader->slots = allocate(dialect->column_count, sizeof *reader->slots);
    reader->repeats = allocate(dialect->column_count, sizeof *reader->repeats);
    for (size_t k = 0; k < dialect->column_count; k++)
        reader->slots[k] = NO_NAME;
    for (size_t slot = 0; slot < count; slot++) {
        reader->values[slot] = absent_value();
        for (size_t k = columns[slot]; k < dialect->column_count; k++) {
            if (strcmp(dialect->columns[k].name, dialect->columns[columns[slot]].name) == 0) {
                reader->slots[k] = slot;
                reader->repeats[k] = k != columns[slot];
            }
        }
    }
}

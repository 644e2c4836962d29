#include "columns.h"

#include "adapters/base/console.h"
#include "adapters/base/memory.h"

static const char TIME_NAMES[] =
    "t|time|timestamp|time_stamp|time stamp|stamp|datetime|seconds|sim_time|simtime|elapsed";

struct Columns {
    Dialect *dialect;
    const char *file;
    ColumnRoles roles;
    Names signals, others;
};

Columns *columns_create(Dialect *dialect, const char *file)
{
    Columns *columns = allocate(1, sizeof *columns);
    *columns = (Columns){dialect, file,
                         .roles = {.clock = NO_NAME, .run = NO_NAME, .seconds_per_unit = 1}};
    return columns;
}

void columns_destroy(Columns *columns)
{
    names_free(&columns->signals);
    names_free(&columns->others);
    free(columns);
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

size_t columns_find(const Columns *columns, const char *name)
{
    const Dialect *dialect = columns->dialect;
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

static size_t guess_time_column(const Columns *columns, const char *hint)
{
    const Dialect *dialect = columns->dialect;
    bool has_runs = columns->roles.run != NO_NAME;
    size_t start = columns->roles.run == 0 && dialect->column_count > 1;
    const Column *first = &dialect->columns[start];
    if (is_named_time(first) || first->times > 0)
        return start;
    size_t named = hint && hint[0] != '\0' ? columns_find(columns, hint) : NO_NAME;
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
                     columns->file, column->name);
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

static void choose_unit(Columns *columns)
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
    const Column *column = &columns->dialect->columns[columns->roles.time];
    Text unit = stated_unit(column);
    for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
        if (text_is_one_of(unit, UNITS[k].names)) {
            columns->roles.per_second = UNITS[k].per_second;
            columns->roles.seconds_per_unit = UNITS[k].seconds;
            return;
        }
    }
    int64_t unix_unit = time_unit_of_unix_time(column->first);
    columns->roles.per_second = unix_unit > 1 ? unix_unit : 1;
    if (unix_unit > 1)
        log_line("%s: its stamps are read as Unix time in %s; --time-unit says otherwise",
                 columns->file, time_unit_name(unix_unit));
}

static void list_signals(Columns *columns)
{
    Dialect *dialect = columns->dialect;
    const char *time_name = dialect->columns[columns->roles.time].name;
    for (size_t k = 0; k < dialect->column_count; k++) {
        Column *column = &dialect->columns[k];
        bool has_name = column->name[0] != '\0';
        if (k == columns->roles.time || k == columns->roles.clock || k == columns->roles.run ||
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
        names_add(column_is_numeric(column) ? &columns->signals : &columns->others,
                  text_of(column->name));
    }
}

static size_t find_time_column(const Columns *columns, CsvTime time)
{
    if (!time.name)
        return guess_time_column(columns, time.hint);
    return columns->dialect->has_header ? columns_find(columns, time.name) : 0;
}

bool columns_choose_time(Columns *columns, CsvTime time, Problem *problem)
{
    const Dialect *dialect = columns->dialect;
    columns->roles.run = time.run ? columns_find(columns, time.run) : NO_NAME;
    size_t at = columns->roles.time = find_time_column(columns, time);
    if (at == NO_NAME) {
        Spelling spelling = {.word = time.name};
        for (size_t k = 0; k < dialect->column_count; k++)
            spelling_offer(&spelling, dialect->columns[k].name);
        return FAIL(problem, "%s: it has no column \"%s\" for time; did you mean \"%s\"?",
                    columns->file, time.name, spelling.nearest);
    }
    if (columns->roles.run == at)
        columns->roles.run = NO_NAME;
    if (dialect->columns[at].parts == CALENDAR_DATE && at + 1 < dialect->column_count &&
        dialect->columns[at + 1].parts == CALENDAR_CLOCK)
        columns->roles.clock = at + 1;
    columns->roles.per_second = time.per_second;
    if (time.per_second == 0)
        choose_unit(columns);
    list_signals(columns);
    return true;
}

size_t columns_count(const Columns *columns)
{
    return columns->dialect->column_count;
}

const char *columns_name(const Columns *columns, size_t column)
{
    return columns->dialect->columns[column].name;
}

bool columns_have_header(const Columns *columns)
{
    return columns->dialect->has_header;
}

ColumnRoles columns_roles(const Columns *columns)
{
    return columns->roles;
}

const Names *columns_signals(const Columns *columns)
{
    return &columns->signals;
}

const Names *columns_others(const Columns *columns)
{
    return &columns->others;
}

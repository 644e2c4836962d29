#include "axis.h"

#include <math.h>

#include "adapters/recording/naming.h"
#include "date_order.h"

typedef struct {
    Dialect *dialect;
    AxisRequest request;
    Contents *contents;
    size_t first; /* the first column that is no run, setting or padding */
} Search;

/* The columns that pass a test. */
typedef struct {
    size_t first, count;
    Listing names;
} Candidates;

bool column_is_counter(const Column *column)
{
    return column->numbers > 1 && column->steps_of_one + 1 == column->numbers &&
           !column->has_fraction;
}

/* As its channel is called. */
static Excerpt label_of(const Search *search, const Column *column)
{
    Excerpt label = text_excerpt(text_of(column->name));
    if (column->name[0] == '\0')
        snprintf(label.text, sizeof label.text, "column%td", column - search->dialect->columns + 1);
    return label;
}

static TimeSaid said_of(const Column *column)
{
    return column->times > column->texts + column->numbers
               ? TIME_SAID
               : name_says_time(column->name, column->unit);
}

static bool has_clock_after(const Dialect *dialect, size_t place)
{
    return dialect->columns[place].parts == CALENDAR_DATE && place + 1 < dialect->column_count &&
           dialect->columns[place + 1].parts == CALENDAR_CLOCK;
}

/* As with sec and nanosec, or 09:30:00 and ms. */
static bool has_fraction_at(const Dialect *dialect, size_t place, TimeUnit *unit)
{
    if (place >= dialect->column_count)
        return false;
    const Column *whole = &dialect->columns[place - 1], *rest = whole + 1;
    return !whole->has_fraction && whole->rises + 1 < dialect->rows && rest->numbers > 0 &&
           name_says_time(rest->name, rest->unit) == TIME_SAID &&
           name_says_time_unit(rest->name, unit) && unit->per_second > 1 && rest->least >= 0 &&
           rest->most < (double)unit->per_second && rest->falls <= whole->rises &&
           (rest->falls > 0 || whole->rises == 0);
}

static bool is_filled(const Search *search, const Column *column)
{
    return 2 * (column->numbers + column->quantities + column->times) > search->dialect->rows;
}

static bool advances(const Search *search, size_t place)
{
    const Column *column = &search->dialect->columns[place];
    column += has_clock_after(search->dialect, place);
    bool may_fall = search->request.run != NO_NAME || column->times > 0;
    return is_filled(search, column) && (column->falls == 0 || may_fall) &&
           (column->rises > 0 || search->dialect->rows == 1);
}

/* Most rows have a stamp of their own. */
static bool is_fine(const Search *search, size_t place)
{
    place += has_clock_after(search->dialect, place);
    return (advances(search, place) &&
            2 * search->dialect->columns[place].rises + 2 >= search->dialect->rows) ||
           has_fraction_at(search->dialect, place + 1, &(TimeUnit){0});
}

static bool is_plainly_no_time(const Column *column)
{
    Text unit;
    name_without_unit(column->name, &unit);
    unit = unit.size > 0 ? unit
                         : text_of(column->cell_unit ? column->cell_unit
                                   : column->unit    ? column->unit
                                                     : "");
    return said_of(column) == TIME_NOT_SAID && unit_is_known(unit) &&
           !time_unit_read(unit, &(TimeUnit){0});
}

static bool is_fine_clock(const Search *search, size_t place)
{
    return said_of(&search->dialect->columns[place]) == TIME_SAID && is_fine(search, place);
}

static bool is_clock(const Search *search, size_t place)
{
    return said_of(&search->dialect->columns[place]) == TIME_SAID && advances(search, place);
}

static bool is_hinted_clock(const Search *search, size_t place)
{
    const Column *column = &search->dialect->columns[place],
                 *first = &search->dialect->columns[search->first];
    /* A temperature is the likelier T, while anything else can serve. */
    bool is_temperature = strcmp(column->name, "T") == 0 && first->name[0] != '\0' &&
                          place != search->first && advances(search, search->first);
    return said_of(column) != TIME_NOT_SAID && advances(search, place) && !is_temperature;
}

static bool could_be_clock(const Search *search, size_t place)
{
    const Column *column = &search->dialect->columns[place];
    return advances(search, place) && column->rises + 1 >= search->dialect->rows &&
           !is_plainly_no_time(column);
}

static Candidates find(const Search *search, bool (*passes)(const Search *, size_t), size_t except)
{
    Candidates found = {.first = NO_NAME};
    Names names = {0};
    for (size_t k = search->dialect->column_count; k-- > 0;) {
        if (k != except && k != search->request.run && passes(search, k))
            found = (Candidates){.first = k, .count = found.count + 1};
    }
    for (size_t k = found.first; k < search->dialect->column_count; k++) {
        if (k != except && k != search->request.run && passes(search, k))
            names_add(&names, text_of(label_of(search, &search->dialect->columns[k]).text));
    }
    found.names = names_listing(&names);
    names_free(&names);
    return found;
}

/* For a column whose name does not say that it is the time. */
static size_t settle_for(const Search *search, size_t place)
{
    const Column *column = &search->dialect->columns[place];
    bool is_hinted = said_of(column) != TIME_NOT_SAID;
    Candidates others = find(search, is_hinted ? is_hinted_clock : could_be_clock, place);
    bool is_usual = place == search->first &&
                    (!search->dialect->header || text_is_one_of(text_of(column->name), "x"));
    if (is_usual || (is_hinted && others.count == 0))
        return place;
    const char *what = is_hinted                    ? "though another may be meant"
                       : column_is_counter(column)  ? "as seconds, though it only counts the rows"
                       : is_plainly_no_time(column) ? "though it is plainly something else"
                                                    : "though nothing says that it is one";
    contents_warn(
        search->contents,
        "\"%s\" is taken as the time and is not compared, %s; name the column of time with "
        "--time%s%s%s, or give --period if there is none",
        label_of(search, column).text, what, others.count > 0 ? " (it could be " : "",
        others.count > 0 ? others.names.text : "", others.count > 0 ? ")" : "");
    return place;
}

/* The first that its name or its dates show to be a time, unless a finer one follows. */
static size_t find_named_time(const Search *search)
{
    const Column *first = &search->dialect->columns[search->first];
    bool is_first_named = said_of(first) >= TIME_INITIAL && column_filled(first) > 0;
    if (is_first_named && strcmp(first->name, "T") != 0 &&
        (is_fine(search, search->first) || first->falls > 0))
        return search->first;
    if (search->request.hinted != NO_NAME && advances(search, search->request.hinted) &&
        (!is_first_named || search->request.hinted == search->first))
        return search->request.hinted;
    Candidates fine = find(search, is_fine_clock, NO_NAME);
    if (fine.count > 0)
        return fine.first;
    return is_first_named && advances(search, search->first)
               ? search->first
               : find(search, is_clock, NO_NAME).first;
}

/* NO_NAME if the rows are spaced by a setting. */
static bool guess_time(const Search *search, size_t *place, Problem *problem)
{
    const Column *first = &search->dialect->columns[search->first];
    if ((*place = find_named_time(search)) != NO_NAME)
        return true;
    Candidates hinted = find(search, is_hinted_clock, NO_NAME);
    bool is_first_likely =
        advances(search, search->first) && !column_is_counter(first) && !is_plainly_no_time(first);
    if (is_first_likely || hinted.count > 0) {
        *place = settle_for(search, is_first_likely ? search->first : hinted.first);
        return true;
    }
    if (search->dialect->spacing.period > 0)
        return true;
    Candidates rising = find(search, could_be_clock, NO_NAME);
    if (said_of(first) >= TIME_INITIAL && column_filled(first) > 0)
        *place = search->first;
    else if (is_filled(search, first) && (!column_is_constant(first) || search->dialect->rows == 1))
        *place = settle_for(search, search->first);
    else if (rising.count == 1)
        *place = settle_for(search, rising.first);
    return *place != NO_NAME ||
           FAIL(problem,
                "%s: it is not clear which column is the time: \"%s\" is not, and those that rise "
                "are: %s; name it with --time, or give --period if there is none",
                search->contents->file, label_of(search, first).text, rising.names.text);
}

static bool read_stated_unit(const Column *column, TimeUnit *unit)
{
    const char *suffix = strrchr(column->name, '_');
    return (said_of(column) != TIME_NOT_SAID && name_says_time_unit(column->name, unit)) ||
           (column->unit && time_unit_read(text_of(column->unit), unit)) ||
           (column->cell_unit && time_unit_read(text_of(column->cell_unit), unit)) ||
           time_unit_read(text_of(suffix ? suffix + 1 : column->name), unit);
}

/* Spreadsheets count days from 1900. */
static bool looks_like_spreadsheet_dates(const Column *column)
{
    enum { YEAR_2000 = 36526, YEAR_2050 = 54789 };
    return column->has_fraction && column->first >= YEAR_2000 && column->last < YEAR_2050;
}

static TimeUnit choose_unit(const Search *search, const Column *column)
{
    TimeUnit unit = search->request.unit, hint = search->request.options->stream_unit;
    if (unit.per_second != 0 || read_stated_unit(column, &unit))
        return unit;
    Text stated;
    name_without_unit(column->name, &stated);
    stated = stated.size == 0 && column->unit ? text_of(column->unit) : stated;
    unit = (TimeUnit){time_unit_of_unix_time(column->first), 1};
    if (unit.per_second > 1)
        contents_warn(search->contents,
                      "its stamps are read as Unix time in %s; --time-unit says otherwise",
                      time_unit_text(unit).text);
    if (unit.per_second != 0)
        return unit;
    /* Stamps in a small unit are at least one apart. */
    bool fits_hint = hint.per_second > 1 && column->last - column->first >= (double)column->rises;
    if (hint.per_second > 1)
        contents_warn(search->contents,
                      "\"%s\" states no unit, and is read in %s the config's `time_unit`; "
                      "--time-unit says otherwise",
                      label_of(search, column).text,
                      fits_hint ? "that of" : "seconds, since it does not fit");
    else if (said_of(column) != TIME_NOT_SAID && stated.size > 0 &&
             !text_is_one_of(stated, "-|utc|gmt|unix|epoch"))
        contents_warn(search->contents,
                      "\"%s\" is read in seconds, since \"%s\" is no known unit of time; "
                      "--time-unit says otherwise",
                      column->name, text_excerpt(stated).text);
    else if (looks_like_spreadsheet_dates(column))
        contents_warn(
            search->contents,
            "\"%s\" is read in seconds; if it holds a spreadsheet's dates, give --time-unit d",
            label_of(search, column).text);
    return fits_hint ? hint : ONE_SECOND;
}

static bool use_column(Axis *axis, const Search *search, Problem *problem)
{
    Dialect *dialect = search->dialect;
    const Column *column = &dialect->columns[axis->time];
    axis->run = axis->run == axis->time ? NO_NAME : axis->run;
    axis->clock = has_clock_after(dialect, axis->time) ? axis->time + 1 : NO_NAME;
    size_t after = axis->time + 1 + (axis->clock != NO_NAME);
    axis->fraction = has_fraction_at(dialect, after, &axis->fraction_unit) ? after : NO_NAME;
    bool has_dates = column->times > column->numbers;
    axis->unit = has_dates ? ONE_SECOND : choose_unit(search, column);
    contents_set_time(search->contents, label_of(search, column).text,
                      has_dates ? "calendar time" : time_unit_text(axis->unit).text);
    if (!column->dates.is_needed || !has_dates)
        return true;
    dialect->notation.date_order = date_evidence_order(&column->dates);
    return dialect->notation.date_order != DATE_UNKNOWN ||
           FAIL(problem,
                "%s:%zu: in the dates of \"%s\", day and month could be either way round; "
                "give --date-order dmy, mdy or ymd",
                search->contents->file, dialect->data_line, column->name);
}

static bool use_period(Axis *axis, const Search *search, Problem *problem)
{
    const Spacing *spacing = &search->dialect->spacing;
    const Column *first = &search->dialect->columns[search->first];
    double given = search->request.options->period;
    axis->period = given > 0 ? given : spacing->period;
    axis->start = given > 0 ? 0 : spacing->start;
    if (given == 0 && column_is_counter(first) && !is_plainly_no_time(first) && first->first <= 1 &&
        first->first >= 0) {
        axis->index = search->first;
        axis->start -= first->first * axis->period;
    }
    Problem source;
    problem_set(&source, "its setting \"%s\"", spacing->key.text);
    contents_set_period(search->contents, axis->period,
                        given > 0 ? "the period given" : source.text);
    return given > 0 || !spacing->varies ||
           FAIL(problem,
                "%s: its columns differ in \"%s\"; pick those of one rate with --signals, and give "
                "it with --period",
                search->contents->file, spacing->key.text);
}

static bool is_passed_over(const Column *column, const Dialect *dialect)
{
    return column->is_setting || (!dialect->header && column_filled(column) == 0);
}

bool axis_find(Axis *axis, Dialect *dialect, AxisRequest request, Contents *contents,
               Problem *problem)
{
    Search search = {dialect, request, contents, 0};
    while (
        search.first + 1 < dialect->column_count &&
        (search.first == request.run || is_passed_over(&dialect->columns[search.first], dialect)))
        search.first++;
    *axis = (Axis){request.named, NO_NAME, NO_NAME, NO_NAME, .run = request.run};
    if (request.options->period > 0)
        axis->time = NO_NAME;
    else if (dialect->column_count == 1 && dialect->spacing.period == 0)
        return FAIL(
            problem,
            "%s: it has one column, and so no time; give --period, or --separator if it has more",
            contents->file);
    else if (axis->time == NO_NAME && dialect->column_count > 1 &&
             !guess_time(&search, &axis->time, problem))
        return false;
    return axis->time != NO_NAME ? use_column(axis, &search, problem)
                                 : use_period(axis, &search, problem);
}

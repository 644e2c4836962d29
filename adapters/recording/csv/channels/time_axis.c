#include "time_axis.h"

#include <math.h>

#include "adapters/recording/csv/text/date_order.h"
#include "adapters/recording/name_hints.h"

typedef struct {
    CsvDialect *dialect;
    TimeAxisRequest request;
    Contents *contents;
    size_t first;     /* the first column that is not the run, a setting or empty padding */
    bool may_be_long; /* a column may name the signal of each row */
} AxisSearch;

/* The columns that pass a test. */
typedef struct {
    size_t first, count;
    NameListing names;
} Candidates;

static Excerpt label_of(const AxisSearch *search, const CsvColumn *column)
{
    return dialect_column_name(search->dialect, (size_t)(column - search->dialect->columns));
}

static bool has_time_of_day_after(const CsvDialect *dialect, size_t index)
{
    return dialect->columns[index].parts == CALENDAR_DATE && index + 1 < dialect->column_count &&
           dialect->columns[index + 1].parts == CALENDAR_TIME;
}

/* Whether this column holds the fraction of the previous column's seconds, as with sec and nanosec,
 * or 09:30:00 and ms. */
static bool has_fraction_at(const CsvDialect *dialect, size_t index, TimeUnit *unit)
{
    if (index >= dialect->column_count)
        return false;
    const CsvColumn *whole = &dialect->columns[index - 1], *rest = whole + 1;
    return !whole->has_fraction && whole->rises + 1 < dialect->rows && rest->numbers > 0 &&
           name_time_hint(rest->name, rest->unit) == TIME_HINT_CLEAR &&
           name_time_unit(rest->name, unit) && unit->per_second > 1 && rest->min >= 0 &&
           rest->max < (double)unit->per_second && rest->falls <= whole->rises &&
           (rest->falls > 0 || whole->rises == 0);
}

static bool is_filled(const AxisSearch *search, const CsvColumn *column)
{
    return 2 * (column->numbers + column->quantities + column->times) > search->dialect->rows;
}

static bool advances(const AxisSearch *search, size_t index)
{
    const CsvColumn *column = &search->dialect->columns[index];
    column += has_time_of_day_after(search->dialect, index);
    /* A time that goes back now and then is still the time, and its rows get the blame. */
    bool is_named = column_time_hint(column) == TIME_HINT_CLEAR || strcmp(column->name, "t") == 0;
    bool may_fall =
        search->request.run != NO_NAME || column->times > 0 ||
        (is_named && 4 * column->falls <= column->rises) ||
        (search->may_be_long && (is_named || column_time_hint(column) == TIME_HINT_WEAK));
    return is_filled(search, column) && (column->falls == 0 || may_fall) &&
           (column->rises > 0 || search->dialect->rows == 1);
}

/* Whether most rows get a timestamp of their own from this column. */
static bool is_fine_grained(const AxisSearch *search, size_t index)
{
    index += has_time_of_day_after(search->dialect, index);
    return (advances(search, index) &&
            2 * search->dialect->columns[index].rises + 2 >= search->dialect->rows) ||
           has_fraction_at(search->dialect, index + 1, &(TimeUnit){0});
}

static bool is_other_quantity(const CsvColumn *column)
{
    Text unit;
    name_without_unit(column->name, &unit);
    unit = unit.size > 0 ? unit
                         : text_of(column->cell_unit ? column->cell_unit
                                   : column->unit    ? column->unit
                                                     : "");
    return column_time_hint(column) == TIME_HINT_NONE && unit_is_known(unit) &&
           !time_unit_read(unit, &(TimeUnit){0});
}

static bool is_fine_grained_time(const AxisSearch *search, size_t index)
{
    return column_time_hint(&search->dialect->columns[index]) == TIME_HINT_CLEAR &&
           is_fine_grained(search, index);
}

static bool is_clear_time(const AxisSearch *search, size_t index)
{
    return column_time_hint(&search->dialect->columns[index]) == TIME_HINT_CLEAR &&
           advances(search, index);
}

static bool is_hinted_time(const AxisSearch *search, size_t index)
{
    const CsvColumn *column = &search->dialect->columns[index],
                    *first = &search->dialect->columns[search->first];
    /* A column T is more likely a temperature, if the first column can serve as the time. */
    bool is_temperature = strcmp(column->name, "T") == 0 && first->name[0] != '\0' &&
                          index != search->first && advances(search, search->first);
    return column_time_hint(column) != TIME_HINT_NONE && advances(search, index) && !is_temperature;
}

static bool could_be_time(const AxisSearch *search, size_t index)
{
    const CsvColumn *column = &search->dialect->columns[index];
    return advances(search, index) && column->rises + 1 >= search->dialect->rows &&
           !is_other_quantity(column);
}

static Candidates find_candidates(const AxisSearch *search,
                                  bool (*passes)(const AxisSearch *, size_t), size_t except)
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

/* Accepts a column whose name does not clearly make it the time, and warns if that is doubtful. */
static size_t accept_guess(const AxisSearch *search, size_t index)
{
    const CsvColumn *column = &search->dialect->columns[index];
    bool is_hinted = column_time_hint(column) != TIME_HINT_NONE;
    Candidates others = find_candidates(search, is_hinted ? is_hinted_time : could_be_time, index);
    bool is_usual = index == search->first &&
                    (!search->dialect->header || text_is_one_of(text_of(column->name), "x|0"));
    if (is_hinted ? others.count == 0
                  : is_usual && !column_is_counter(column) &&
                        find_candidates(search, is_hinted_time, index).count == 0)
        return index;
    const char *what = is_hinted                   ? "though another column may be the time"
                       : column_is_counter(column) ? "as seconds, though it only counts the rows"
                       : is_other_quantity(column) ? "though its unit is not one of time"
                                                   : "though its name does not suggest a time";
    contents_warn(
        search->contents,
        "\"%s\" is taken as the time and is not compared, %s; name the column of time with "
        "--time%s%s%s, or give --period if there is none",
        label_of(search, column).text, what, others.count > 0 ? " (it could be " : "",
        others.count > 0 ? others.names.text : "", others.count > 0 ? ")" : "");
    return index;
}

/* Returns the first column that its name or its dates show to be a time, unless a finer one
 * follows. Returns NO_NAME if there is none. */
static size_t find_named_time(const AxisSearch *search)
{
    const CsvColumn *first = &search->dialect->columns[search->first];
    bool is_first_named = column_time_hint(first) >= TIME_HINT_LETTER && column_filled(first) > 0;
    if (is_first_named && strcmp(first->name, "T") != 0 &&
        (is_fine_grained(search, search->first) || first->falls > 0))
        return search->first;
    if (search->request.preferred != NO_NAME && advances(search, search->request.preferred) &&
        (!is_first_named || search->request.preferred == search->first))
        return search->request.preferred;
    Candidates fine = find_candidates(search, is_fine_grained_time, NO_NAME);
    if (fine.count > 0)
        return fine.first;
    return is_first_named && advances(search, search->first)
               ? search->first
               : find_candidates(search, is_clear_time, NO_NAME).first;
}

/* Sets the index to NO_NAME if a setting in the file gives the period instead. */
static bool guess_time(const AxisSearch *search, size_t *index, Problem *problem)
{
    const CsvColumn *first = &search->dialect->columns[search->first];
    if ((*index = find_named_time(search)) != NO_NAME)
        return true;
    Candidates hinted = find_candidates(search, is_hinted_time, NO_NAME);
    /* A first column that only steps, or that stands before one called t, is probably a signal. */
    bool has_rival = hinted.count > 0 && first->name[0] != '\0' &&
                     column_time_hint(first) == TIME_HINT_NONE &&
                     is_fine_grained(search, hinted.first) &&
                     (!is_fine_grained(search, search->first) ||
                      strcmp(search->dialect->columns[hinted.first].name, "t") == 0);
    bool is_first_likely = advances(search, search->first) && !column_is_counter(first) &&
                           !is_other_quantity(first) && !has_rival;
    if (is_first_likely || hinted.count > 0) {
        *index = accept_guess(search, is_first_likely ? search->first : hinted.first);
        return true;
    }
    if (search->dialect->spacing.period > 0)
        return true;
    Candidates rising = find_candidates(search, could_be_time, NO_NAME);
    if (column_time_hint(first) >= TIME_HINT_LETTER && column_filled(first) > 0)
        *index = search->first;
    else if (is_filled(search, first) && (!column_is_constant(first) || search->dialect->rows == 1))
        *index = accept_guess(search, search->first);
    else if (rising.count == 1)
        *index = accept_guess(search, rising.first);
    return *index != NO_NAME ||
           FAIL(problem,
                "%s: it is not clear which column is the time: \"%s\" is not the time, and the "
                "columns that rise are: %s; name it with --time, or give --period if there is none",
                search->contents->file, label_of(search, first).text, rising.names.text);
}

/* Spreadsheets count days from 1900. */
static bool looks_like_spreadsheet_dates(const CsvColumn *column)
{
    enum { YEAR_2000 = 36526, YEAR_2050 = 54789 };
    return column->has_fraction && column->first >= YEAR_2000 && column->last < YEAR_2050;
}

/* Loggers that write seconds are seldom slower than this, and then they count whole minutes. */
static void note_step(const AxisSearch *search, const CsvColumn *column, TimeUnit unit)
{
    enum { LONG_STEP = 1000 };
    Contents *contents = search->contents;
    double span = timestamp_seconds(timestamp_of_number(column->max - column->min, unit));
    contents->time_step =
        column->rises > 0 && column->quantities == 0 ? span / (double)column->rises : 0;
    if (contents->is_time_unit_assumed && contents->time_step >= LONG_STEP &&
        fmod(contents->time_step, 60) != 0) {
        contents_warn(contents,
                      "\"%s\" states no unit, and in seconds its rows are %s apart; give "
                      "--time-unit if that is wrong",
                      label_of(search, column).text, duration_rough_text(contents->time_step).text);
        contents->is_time_unit_assumed = false;
    }
}

static TimeUnit choose_unit(const AxisSearch *search, const CsvColumn *column)
{
    TimeUnit unit = search->request.unit, stream_unit = search->request.options->stream_time.unit;
    if (unit.per_second != 0 || column_time_unit(column, &unit))
        return unit;
    Text stated;
    name_without_unit(column->name, &stated);
    stated = stated.size == 0 && column->unit ? text_of(column->unit) : stated;
    unit = (TimeUnit){time_unit_of_unix_time(column->first), 1};
    if (unit.per_second > 1)
        contents_warn(
            search->contents,
            "its timestamps are read as Unix time in %s; give --time-unit if that is wrong",
            time_unit_text(unit).text);
    if (unit.per_second != 0)
        return unit;
    /* In a unit smaller than a second, timestamps are expected to be at least 1 apart. */
    bool fits_stream_unit =
        stream_unit.per_second > 1 && column->last - column->first >= (double)column->rises;
    if (stream_unit.per_second > 1)
        contents_warn(search->contents,
                      "\"%s\" states no unit, and is read in %s the config's `time_unit`; give "
                      "--time-unit if that is wrong",
                      label_of(search, column).text,
                      fits_stream_unit ? "the unit given by" : "seconds, since it does not fit");
    else if (column_time_hint(column) != TIME_HINT_NONE && stated.size > 0 &&
             !text_is_one_of(stated, "-|utc|gmt|unix|epoch"))
        contents_warn(search->contents,
                      "\"%s\" is read in seconds, since \"%s\" is not a known unit of time; give "
                      "--time-unit if that is wrong",
                      column->name, text_excerpt(stated).text);
    else if (looks_like_spreadsheet_dates(column))
        contents_warn(
            search->contents,
            "\"%s\" is read in seconds; if it holds a spreadsheet's dates, give --time-unit d",
            label_of(search, column).text);
    else
        search->contents->is_time_unit_assumed = true;
    return fits_stream_unit ? stream_unit : ONE_SECOND;
}

/* Returns the seconds of the first number in a time such as 12:30, if something states them. */
static double choose_clock_unit(const AxisSearch *search, const CsvColumn *column)
{
    TimeUnit unit = search->request.unit;
    const char *stated = column->unit && column->unit[0] != '\0' ? column->unit : column->name;
    if (unit.per_second == 0 && strcasestr(stated, "m:s"))
        unit = (TimeUnit){1, strcasestr(stated, "h:m") ? 3600 : 60};
    else if (unit.per_second == 0 && strcasestr(stated, "h:m"))
        unit = (TimeUnit){1, 3600};
    else if (unit.per_second == 0)
        column_time_unit(column, &unit);
    if (unit.per_second == 1 &&
        (unit.seconds == 3600 || (unit.seconds == 60 && column->lacks_seconds)))
        return unit.seconds;
    if (column->lacks_seconds)
        contents_warn(search->contents,
                      "\"%s\" is read as hours and minutes; give --time-unit min if it is minutes "
                      "and seconds",
                      label_of(search, column).text);
    return 0;
}

static void find_finer_parts(TimeAxis *axis, const CsvDialect *dialect)
{
    axis->time_of_day = has_time_of_day_after(dialect, axis->time) ? axis->time + 1 : NO_NAME;
    size_t after = axis->time + 1 + (axis->time_of_day != NO_NAME);
    axis->fraction = has_fraction_at(dialect, after, &axis->fraction_unit) ? after : NO_NAME;
}

TimeAxis time_axis_beside(const CsvDialect *dialect, const TimeAxis *common,
                          const TimeAxisRequest *request, size_t index)
{
    const CsvColumn *column = &dialect->columns[index];
    TimeAxis axis = *common;
    axis.time = index;
    find_finer_parts(&axis, dialect);
    if (column->times == 0 && request->unit.per_second == 0 &&
        !column_time_unit(column, &axis.unit) && time_unit_of_unix_time(column->first) != 0)
        axis.unit = (TimeUnit){time_unit_of_unix_time(column->first), 1};
    return axis;
}

static bool use_column(TimeAxis *axis, const AxisSearch *search, Problem *problem)
{
    CsvDialect *dialect = search->dialect;
    const CsvColumn *column = &dialect->columns[axis->time];
    axis->run = axis->run == axis->time ? NO_NAME : axis->run;
    find_finer_parts(axis, dialect);
    if (search->request.nanoseconds != NO_NAME) {
        axis->fraction = search->request.nanoseconds;
        axis->fraction_unit = (TimeUnit){NANOSECONDS_PER_SECOND, 1};
    }
    axis->counter_mask = search->request.counter_mask;
    bool has_dates = column->times > column->numbers;
    axis->unit = has_dates ? ONE_SECOND : choose_unit(search, column);
    if (!has_dates)
        note_step(search, column, axis->unit);
    axis->is_time_of_day = has_dates && column->parts == CALENDAR_TIME;
    if (axis->is_time_of_day || column->parts == CALENDAR_LONG_TIME)
        axis->clock_unit = choose_clock_unit(search, column);
    contents_set_time(search->contents, label_of(search, column).text,
                      axis->clock_unit == 60 ? "minutes and seconds"
                      : axis->clock_unit > 0 && search->request.unit.per_second != 0
                          ? "hours and minutes"
                      : has_dates ? "calendar time"
                                  : time_unit_text(axis->unit).text);
    if (!column->dates.has_dates || !has_dates)
        return true;
    dialect->notation.date_order = date_evidence_order(&column->dates);
    return dialect->notation.date_order != DATE_UNKNOWN ||
           FAIL(problem,
                "%s:%zu: in the dates of \"%s\", day and month could be either way round; "
                "give --date-order dmy, mdy or ymd",
                search->contents->file, dialect->data_line, column->name);
}

static bool numbers_samples(const CsvColumn *column)
{
    return column_is_counter(column) && !is_other_quantity(column) &&
           (column->first == 0 || column->first == 1 ||
            text_is_one_of(text_of(column->name), "|x") || name_suggests_row_number(column->name));
}

/* `given` is 0 if the period is to come from a setting in the file. */
static bool use_period(TimeAxis *axis, const AxisSearch *search, double given, Problem *problem)
{
    const RowSpacing *spacing = &search->dialect->spacing;
    const CsvColumn *first = &search->dialect->columns[search->first];
    search->dialect->is_newest_first = false;
    axis->period = given > 0 ? given : spacing->period;
    axis->start = given > 0 ? 0 : spacing->start;
    if (given == 0 && numbers_samples(first)) {
        axis->row_counter = search->first;
        /* The start is the time of sample 0, even if the export begins later. */
        axis->start -= spacing->has_start && first->first != 1 ? 0 : first->first * axis->period;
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

static bool is_skipped(const CsvColumn *column, const CsvDialect *dialect)
{
    return column->is_setting || (!dialect->header && column_filled(column) == 0);
}

/* Whether the file has a time that is more than a guess. Any rising signal could be taken for one,
 * so a first column with an unhelpful name must also keep the pace of the stream's period. */
static bool has_own_time(const AxisSearch *search, double period)
{
    const CsvDialect *dialect = search->dialect;
    const CsvColumn *first = &dialect->columns[search->first];
    if (dialect->spacing.period > 0 || find_named_time(search) != NO_NAME ||
        find_candidates(search, is_hinted_time, NO_NAME).count > 0)
        return true;
    double seconds = period * (double)(dialect->rows - 1);
    return dialect->column_count > 1 && advances(search, search->first) &&
           !column_is_counter(first) &&
           (!dialect->header || fabs(first->last - first->first - seconds) < seconds / 20);
}

/* A live stream that sends no timestamps gets its period, unless its recorder has added some. */
static double given_period(const AxisSearch *search)
{
    const ReadOptions *options = search->request.options;
    const StreamTime *stream = &options->stream_time;
    if (options->period > 0 || options->time || stream->field || stream->period == 0)
        return options->period;
    return has_own_time(search, stream->period) ? 0 : stream->period;
}

/* Reads numbers as dates in a column that is, or may be, the time, unless something gives them a
 * unit. From here on they count as times. */
static void find_digit_dates(const AxisSearch *search)
{
    for (size_t k = 0; k < search->dialect->column_count; k++) {
        CsvColumn *column = &search->dialect->columns[k];
        bool may_be_time = k == search->request.named ||
                           column_time_hint(column) >= TIME_HINT_LETTER ||
                           (k == search->first && (column->rises > 0) != (column->falls > 0));
        bool expects_clock = strcasestr(column->name, "hhmmss") ||
                             (column->unit && strcasestr(column->unit, "hhmmss")) ||
                             (k > 0 && column[-1].digit_form && column[-1].parts == CALENDAR_DATE);
        const char *form = digit_evidence_form(&column->digits, expects_clock);
        if (!form || !may_be_time || column->numbers == 0 || search->request.unit.per_second != 0 ||
            column_time_unit(column, &(TimeUnit){0}))
            continue;
        column->digit_form = form;
        column->parts = form[0] == 'h'      ? CALENDAR_TIME
                        : strchr(form, 'h') ? CALENDAR_BOTH
                                            : CALENDAR_DATE;
        column->times += column->numbers;
        column->numbers = 0;
    }
}

/* The first column that is plainly a time, and varies, shows the order of the rows. */
static bool is_newest_first(const AxisSearch *search)
{
    for (size_t k = 0; k < search->dialect->column_count; k++) {
        const CsvColumn *column = &search->dialect->columns[k];
        bool is_first = k == search->first;
        bool is_time = search->request.named != NO_NAME
                           ? k == search->request.named ||
                                 (k == search->request.named + 1 && column->parts == CALENDAR_TIME)
                           : column_time_hint(column) == TIME_HINT_CLEAR ||
                                 strcmp(column->name, "t") == 0 ||
                                 (is_first && time_unit_of_unix_time(column->first) != 0);
        if (is_time && column->rises + column->falls > 1)
            return column->falls > 2 * column->rises;
    }
    return false;
}

static void find_order(const AxisSearch *search)
{
    CsvDialect *dialect = search->dialect;
    dialect->is_newest_first = search->request.options->period == 0 &&
                               search->request.counter_mask == 0 && is_newest_first(search);
    for (size_t k = 0; dialect->is_newest_first && k < dialect->column_count; k++)
        column_reverse(&dialect->columns[k]);
}

bool time_axis_find(TimeAxis *axis, CsvDialect *dialect, TimeAxisRequest request,
                    Contents *contents, Problem *problem)
{
    AxisSearch search = {dialect, request, contents,
                         .may_be_long = request.options->text.name_column != NULL};
    for (size_t k = 0; k < dialect->column_count; k++)
        search.may_be_long |= name_label_hint(dialect->columns[k].name) != LABEL_HINT_NONE &&
                              !column_is_constant(&dialect->columns[k]) &&
                              !column_is_counter(&dialect->columns[k]);
    while (search.first + 1 < dialect->column_count &&
           (search.first == request.run || is_skipped(&dialect->columns[search.first], dialect)))
        search.first++;
    *axis = (TimeAxis){request.named, NO_NAME, NO_NAME, NO_NAME, .run = request.run};
    find_digit_dates(&search);
    find_order(&search);
    double period = given_period(&search);
    if (period > 0)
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
                                 : use_period(axis, &search, period, problem);
}

Timestamp time_axis_number_timestamp(const TimeAxis *axis, Text text, double value)
{
    if (value < 1e6 || axis->unit.seconds != 1)
        return timestamp_of_number(value, axis->unit);
    return cell_number_timestamp(text, value, axis->unit.per_second);
}

Timestamp time_axis_period_timestamp(const TimeAxis *axis, double periods)
{
    /* Dividing by a whole rate rounds only once, and so gives the same timestamps as a time column
     * would. */
    double rate = rint(1 / axis->period);
    bool is_whole = fabs(rate * axis->period - 1) < 1e-12;
    return (Timestamp){
        0, is_whole ? (axis->start * rate + periods) / rate : axis->start + periods * axis->period,
        1};
}

#include "own_times.h"

#include "adapters/base/memory.h"

#define PLAIN_TIME "time|timestamp|stamp|date|datetime|zeit"

typedef struct {
    const CsvDialect *dialect;
    const TimeAxis *common;
    const TimeAxisRequest *request;
    const CsvColumn *time; /* the main one */
} Search;

/* The same name, or in a file with no header the same values. */
static bool repeats_time(const Search *search, size_t index)
{
    const CsvColumn *time = search->time, *column = &search->dialect->columns[index];
    if (search->dialect->header)
        return time->name[0] != '\0' && strcmp(column->name, time->name) == 0;
    return index > search->common->time + 1 && index + 1 < search->dialect->column_count &&
           column->rises > 1 && column->first == time->first && column->last == time->last &&
           column->sum == time->sum;
}

static Excerpt letters_of(const char *name)
{
    Excerpt letters = text_excerpt(name_without_unit(name, &(Text){0}));
    char *kept = letters.text;
    for (const char *at = letters.text; *at != '\0'; at++) {
        if (!strchr("0123456789 _.#-", *at))
            *kept++ = *at;
    }
    *kept = '\0';
    return letters;
}

/* Whether the names differ only in a number, as time and time.1 do. */
static bool are_numbered_alike(const char *a, const char *b)
{
    return letters_of(a).text[0] != '\0' && strcmp(letters_of(a).text, letters_of(b).text) == 0;
}

/* Whether a name such as t_valve or "valve time" goes with a column beside it. */
static bool names_neighbour(const CsvDialect *dialect, size_t index)
{
    const char *name = dialect->columns[index].name;
    for (size_t k = index > 0 ? index - 1 : 1; k <= index + 1 && k < dialect->column_count;
         k += 2) {
        Excerpt other = letters_of(dialect->columns[k].name), own = letters_of(name);
        char *at = other.text[0] != '\0' ? strstr(own.text, other.text) : NULL;
        if (!at)
            continue;
        memmove(at, at + strlen(other.text), strlen(at + strlen(other.text)) + 1);
        if (strcmp(own.text, "t") == 0 ? name_has_word(text_of(name), "t")
                                       : text_is_one_of(text_of(own.text), PLAIN_TIME))
            return true;
    }
    return false;
}

/* Returns the column's first and last time, in seconds. */
static void find_span(const Search *search, size_t index, double span[2])
{
    const CsvColumn *column = &search->dialect->columns[index];
    TimeAxis axis = time_axis_beside(search->dialect, search->common, search->request, index);
    TimeUnit unit = column->quantities > 0 ? ONE_SECOND : axis.unit;
    span[0] = timestamp_seconds(timestamp_of_number(column->min, unit));
    span[1] = timestamp_seconds(timestamp_of_number(column->max, unit));
}

/* Whether a name such as time_b has the first word of time or time_a, and is no kind of clock. */
static bool has_other_ending(const CsvColumn *column, const CsvColumn *time)
{
    size_t size = strspn(time->name + (time->name[0] != '\0'), "abcdefghijklmnopqrstuvwxyz") + 1;
    return column_time_hint(column) == TIME_HINT_WEAK &&
           strncmp(column->name, time->name, size) == 0;
}

static bool is_own_time(const Search *search, size_t index)
{
    const CsvColumn *time = search->time, *column = &search->dialect->columns[index];
    if (repeats_time(search, index))
        return true;
    bool advances =
        column->rises > 0 && (4 * column->falls <= column->rises || search->common->run != NO_NAME);
    if (!advances || 2 * column->rises + 2 < column->values ||
        (column->times > 0) != (time->times > 0) || column->parts != time->parts)
        return false;
    bool is_numbered = are_numbered_alike(column->name, time->name);
    if (names_neighbour(search->dialect, index) ||
        (is_numbered &&
         (column_time_hint(column) == TIME_HINT_CLEAR || strpbrk(time->name, "0123456789"))))
        return true;
    double own[2], common[2];
    find_span(search, index, own);
    find_span(search, search->common->time, common);
    /* Beside t, a rising t2 may be a temperature, unless it starts with t or keeps its pace. */
    if (is_numbered || (column->name[0] == 't' && column_time_hint(column) == TIME_HINT_LETTER) ||
        has_other_ending(column, time))
        return own[0] == common[0] ||
               fabs(own[1] - own[0] - (common[1] - common[0])) < (common[1] - common[0]) / 20;
    /* A name such as uptime or gps_time says that the column is another clock. */
    return search->request->named == NO_NAME && index > search->common->time &&
           name_has_word(text_of(column->name), PLAIN_TIME) &&
           name_has_only_words(name_without_unit(column->name, &(Text){0}),
                               PLAIN_TIME "|s|ms|us|ns") &&
           own[0] <= common[1] && own[1] >= common[0];
}

/* Whether a column that could be a signal lies next to the time in this direction. */
static bool has_signal_beside(const Search *search, size_t index, size_t step)
{
    const CsvDialect *dialect = search->dialect;
    TimeAxis axis = time_axis_beside(dialect, search->common, search->request, index);
    for (index += step; index < dialect->column_count; index += step) {
        const CsvColumn *column = &dialect->columns[index];
        if (index == search->common->time || are_numbered_alike(column->name, search->time->name))
            return false;
        if (!time_axis_has_column(&axis, index) && !time_axis_has_column(search->common, index) &&
            column_filled(column) > 0 &&
            !(column_time_hint(column) == TIME_HINT_CLEAR && column->rises > column->falls) &&
            !name_suggests_row_number(column->name))
            return true;
    }
    return false;
}

/* The steps from one column to the next. An index wraps round, so adding SIZE_MAX subtracts 1. */
static const size_t FORWARD = 1, BACKWARD = SIZE_MAX;

/* A time needs signals of its own on one side, and on the other those of the time before it. */
static bool has_own_signals(const Search *search, size_t index, size_t step)
{
    bool is_outermost = (index < search->common->time) == (step == FORWARD);
    return has_signal_beside(search, index, step) &&
           (is_outermost || has_signal_beside(search, index, 0 - step));
}

static bool do_times_trail(const Search *search)
{
    size_t last = search->dialect->column_count - 1;
    while (last > 0 && column_filled(&search->dialect->columns[last]) == 0)
        last--;
    return last != search->common->time &&
           has_signal_beside(search, search->common->time, BACKWARD) && is_own_time(search, last) &&
           (are_numbered_alike(search->dialect->columns[last].name, search->time->name) ||
            names_neighbour(search->dialect, last));
}

TimeAxes own_times_find(const CsvDialect *dialect, const TimeAxis *common,
                        const TimeAxisRequest *request)
{
    size_t count = dialect->column_count;
    TimeAxes found = {grow(NULL, 0, sizeof *common), 1, allocate(count, sizeof(size_t))};
    found.axes[0] = *common;
    if (common->time == NO_NAME)
        return found;
    Search search = {dialect, common, request, &dialect->columns[common->time]};
    size_t step = do_times_trail(&search) ? BACKWARD : FORWARD, axis = 0;
    for (size_t k = step == FORWARD ? 0 : count - 1; k < count; k += step) {
        if (k == common->time) {
            axis = 0;
        } else if (!time_axis_has_column(&found.axes[axis], k) &&
                   !time_axis_has_column(common, k) && is_own_time(&search, k) &&
                   (repeats_time(&search, k) || has_own_signals(&search, k, step))) {
            found.axes = grow(found.axes, found.count, sizeof *common);
            axis = found.count++;
            found.axes[axis] = time_axis_beside(dialect, common, request, k);
        }
        found.axis_of[k] = axis;
    }
    return found;
}

void time_axes_free(TimeAxes *axes)
{
    free(axes->axes);
    free(axes->axis_of);
}

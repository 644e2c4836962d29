#include "label_columns.h"

typedef struct {
    const LabelSource *source;
    const CsvDialect *dialect;
    size_t value;
} Search;

static bool is_text(const CsvColumn *column)
{
    return 2 * column->texts > column_filled(column) || column_holds_hex(column);
}

/* Whether the column is no part of the time, and has a word or a whole number in most rows. */
static bool could_label(const Search *search, size_t index)
{
    const CsvColumn *column = &search->dialect->columns[index];
    bool is_whole = 2 * column->numbers > search->dialect->rows && !column->has_fraction &&
                    !column_is_counter(column);
    return index != search->value && !time_axis_has_column(search->source->axis, index) &&
           !column->is_setting && !column->holds_units && !column_has_switch_words(column) &&
           column->unit_column == NO_NAME && column->times == 0 &&
           (is_text(column) ? !name_suggests_remark(column->name) ||
                                  name_label_hint(column->name) != LABEL_HINT_NONE
                            : is_whole);
}

/* Numbers are labels only if their name says so, and states only if there is nothing else beside a
 * column of values. */
static ColumnSet find_candidates(const Search *search)
{
    ColumnSet likely = {0}, states = {0};
    for (size_t k = 0; k < search->dialect->column_count; k++) {
        const CsvColumn *column = &search->dialect->columns[k];
        ColumnSet *set = name_suggests_state(column->name) ? &states : &likely;
        if (set->count < MAX_LABEL_COLUMNS && could_label(search, k) &&
            (is_text(column) || name_label_hint(column->name) != LABEL_HINT_NONE))
            set->items[set->count++] = k;
    }
    return likely.count > 0 || search->value == NO_NAME ? likely : states;
}

static LabelHint hint_at(const Search *search, const ColumnSet *columns, size_t k)
{
    return name_label_hint(search->dialect->columns[columns->items[k]].name);
}

/* A column that is named like a label stays if it tells any rows apart. Any other stays only if the
 * times would repeat or go back without it. Returns a bit for each column that stays. */
static unsigned drop_needless(const Search *search, const LabelRows *rows)
{
    const ColumnSet *columns = &rows->columns;
    unsigned used = 0;
    for (size_t k = 0; k < columns->count; k++) {
        LabelSteps alone = label_steps_of(rows, 1U << k);
        used |= (unsigned)(alone.labels > 1 && alone.labels < alone.rows) << k;
    }
    LabelSteps with = label_steps_of(rows, used);
    for (LabelHint hint = LABEL_HINT_NONE; hint <= LABEL_HINT_SIGNAL; hint++) {
        for (size_t k = columns->count; k-- > 0;) {
            if (!(used >> k & 1U) || hint_at(search, columns, k) != hint)
                continue;
            LabelSteps without = label_steps_of(rows, used & ~(1U << k));
            if (hint != LABEL_HINT_NONE ? without.labels == with.labels
                                        : without.own_falls <= with.own_falls &&
                                              without.own_repeats <= 2 * with.own_repeats + 1) {
                used &= ~(1U << k);
                with = without;
            }
        }
    }
    return used;
}

/* Most rows of the rarer labels must share their time with another label. A state that jumps does
 * that too, but unlike a label it never changes as the time advances. */
static bool repeat_in_step(LabelSteps steps)
{
    return steps.shared >= 2 && 4 * steps.shared >= 3 * steps.minority &&
           10 * steps.own_repeats <= steps.rows &&
           (4 * steps.changes_with_time >= steps.times ||
            4 * steps.changes_with_time >= steps.changes);
}

static bool is_long(const Search *search, const ColumnSet *labels, LabelSteps steps)
{
    LabelHint hint = LABEL_HINT_NONE;
    bool has_text = false, names_runs = false;
    for (size_t k = 0; k < labels->count; k++) {
        const CsvColumn *column = &search->dialect->columns[labels->items[k]];
        hint = hint_at(search, labels, k) > hint ? hint_at(search, labels, k) : hint;
        has_text |= is_text(column);
        names_runs |= name_suggests_run(column->name);
    }
    if (steps.labels < 2 || steps.labels == steps.rows)
        return false;
    bool has_value = search->value != NO_NAME, is_named = hint != LABEL_HINT_NONE;
    bool is_grouped = steps.falls > 0 && steps.own_falls == 0 && !names_runs &&
                      search->source->axis->run == NO_NAME;
    bool returns = steps.changes >= 2 * steps.labels;
    return repeat_in_step(steps) || (is_grouped && (is_named || has_value)) ||
           (is_named && returns && (has_value || 2 * steps.changes >= steps.rows)) ||
           (hint == LABEL_HINT_SIGNAL && has_text && has_value);
}

/* Returns no columns unless the rows are those of a long table. */
static ColumnSet judge(const Search *search, ColumnSet candidates, size_t max_rows,
                       bool *is_in_step)
{
    ColumnSet labels = {0};
    if (candidates.count == 0)
        return labels;
    LabelRows rows = label_rows_read(search->source, candidates, max_rows);
    unsigned used = drop_needless(search, &rows);
    for (size_t k = 0; k < candidates.count; k++) {
        if (used >> k & 1U)
            labels.items[labels.count++] = candidates.items[k];
    }
    LabelSteps steps = label_steps_of(&rows, used);
    labels.count = is_long(search, &labels, steps) ? labels.count : 0;
    *is_in_step |= repeat_in_step(steps);
    label_rows_free(&rows);
    return labels;
}

/* A table that is grouped by label may have just one in its first rows. A pipe is not read ahead to
 * find more, since it may be live. */
static bool may_be_grouped(const Search *search, const ColumnSet *candidates)
{
    for (size_t k = 0; k < candidates->count; k++) {
        if (hint_at(search, candidates, k) == LABEL_HINT_SIGNAL)
            return search->value != NO_NAME && file_input_can_be_reopened(search->source->input);
    }
    return false;
}

/* Returns how many labels a column has, if every timestamp has each of them once; or else 0. */
static size_t count_cycle(const Search *search, size_t index)
{
    LabelRows rows =
        label_rows_read(search->source, (ColumnSet){{index}, 1}, search->dialect->rows);
    LabelSteps steps = label_steps_of(&rows, 1);
    label_rows_free(&rows);
    return repeat_in_step(steps) && steps.times > 2 && steps.own_repeats == 0 &&
                   steps.rows >= 3 * steps.labels &&
                   steps.rows + 2 * steps.labels > steps.times * steps.labels
               ? steps.labels
               : 0;
}

/* Whole numbers that cycle at each timestamp may be channels, or just as well a signal. */
static bool try_numbers(const Search *search, ColumnSet *labels, Contents *contents,
                        Problem *problem)
{
    const CsvDialect *dialect = search->dialect;
    const TimeAxis *axis = search->source->axis;
    if (axis->time == NO_NAME || axis->fraction != NO_NAME || dialect->column_count < 3 ||
        2 * dialect->columns[axis->time_of_day != NO_NAME ? axis->time_of_day : axis->time].rises >
            dialect->rows)
        return true;
    for (size_t k = 0, tried = 0; k < dialect->column_count && tried < MAX_LABEL_COLUMNS; k++) {
        const CsvColumn *column = &dialect->columns[k];
        if (!could_label(search, k) || is_text(column) || name_suggests_row_number(column->name) ||
            name_suggests_count(column->name))
            continue;
        tried++;
        size_t cycle = count_cycle(search, k);
        bool is_bit = column->min == 0 && column->max == 1;
        if (cycle > 0 && search->value != NO_NAME && !is_bit) {
            *labels = (ColumnSet){{k}, 1};
            return true;
        }
        Problem doubt;
        problem_set(&doubt,
                    "its timestamps repeat in step with column %zu; give --name-column %s if that "
                    "names the signal of each row, or else --name-column none",
                    k + 1, dialect_column_name(dialect, k).text);
        /* A sawtooth with a jump at each timestamp has a cycle of two. */
        if (cycle == 2)
            contents_warn(contents, "%s", doubt.text);
        else if (cycle > 2)
            return FAIL(problem, "%s:%zu: %s", contents->file, dialect->data_line, doubt.text);
    }
    return true;
}

bool label_columns_find(ColumnSet *labels, const LabelSource *source, size_t value,
                        Contents *contents, Problem *problem)
{
    Search search = {source, source->dialect, value};
    ColumnSet candidates = find_candidates(&search);
    bool is_in_step = false;
    /* The survey may have taken a last label with states for a footer. */
    bool has_all = file_input_is_at_end(source->input);
    *labels = judge(&search, candidates, has_all ? SIZE_MAX : source->dialect->rows, &is_in_step);
    if (!has_all && (labels->count > 0 ? labels->count < candidates.count
                                       : may_be_grouped(&search, &candidates))) {
        ColumnSet of_all = judge(&search, candidates, SIZE_MAX, &is_in_step);
        *labels = of_all.count > 0 ? of_all : *labels;
    }
    if (labels->count > 0 && !is_in_step && value == NO_NAME)
        contents_warn(contents,
                      "\"%s\" is taken to name the signal of each row; give --name-column none if "
                      "it is a signal itself",
                      dialect_column_name(source->dialect, labels->items[0]).text);
    return labels->count > 0 || try_numbers(&search, labels, contents, problem);
}

#include "row_spacing.h"

#include <math.h>

#include "adapters/recording/name_hints.h"

#define STEP_WORDS                                                                                 \
    "increment|inc|incr|tinc|xinc|xincr|delta|dt|deltat|interval|period|step|resolution"
#define AXIS_WORDS "x|t|time|horizontal|h|wf|in|s|sec|ms|us|ns|seconds"
#define SAMPLE_WORDS "sample|samples|sampling|scan|logging|acquisition"

/* A key and its value. The unit may come from the key, the value, or the cell after the value. */
typedef struct {
    Excerpt key;
    double value;
    Text unit;
} FileSetting;

static bool read_seconds(const FileSetting *setting, double *seconds)
{
    TimeUnit unit = ONE_SECOND;
    bool is_time = setting->unit.size == 0 || time_unit_read(setting->unit, &unit);
    if (setting->unit.size == 0)
        name_time_unit(setting->key.text, &unit);
    *seconds = timestamp_seconds(timestamp_of_number(setting->value, unit));
    return is_time && isfinite(*seconds);
}

static bool read_rate(const FileSetting *setting, double *period)
{
    static const char PER_SECOND[] = "|hz|s/s|sa/s|sps|1/s|samples/s";
    double rate = setting->value;
    Text unit = setting->unit, bare = unit_without_prefix(unit);
    if (!text_is_one_of(unit, PER_SECOND) &&
        !(bare.data && text_is_one_of(bare, PER_SECOND) && unit_convert(&rate, unit, bare)))
        return false;
    *period = 1 / rate;
    return true;
}

static bool is_period_key(Text key)
{
    return name_has_only_words(key, STEP_WORDS "|" AXIS_WORDS "|" SAMPLE_WORDS) &&
           name_has_word(key, STEP_WORDS) && !text_is_one_of(key, "resolution|step");
}

static bool is_rate_key(Text key)
{
    return name_has_only_words(key, SAMPLE_WORDS "|rate|samplerate|frequency|freq|fs|hz|in") &&
           (name_has_word(key, "rate|samplerate|fs") ||
            (name_has_word(key, SAMPLE_WORDS) && name_has_word(key, "frequency|freq")));
}

static bool is_start_key(Text key)
{
    return text_is_one_of(key, "x0|t0|xzero") ||
           (name_has_only_words(key, AXIS_WORDS "|start|origin|zero") &&
            name_has_word(key, "start|origin|zero"));
}

static void take_setting(RowSpacing *spacing, Text key, const CsvRecord *record, size_t column,
                         CellNotation notation)
{
    CsvCell cell = cell_read(record_cell(record, column), notation);
    if (cell.kind != CELL_NUMBER && cell.kind != CELL_QUANTITY)
        return;
    FileSetting setting = {text_excerpt(key), cell.value, cell.unit};
    Text stated, bare = name_without_unit(setting.key.text, &stated);
    Text after = record_cell(record, column + 1);
    if (setting.unit.size == 0)
        setting.unit = stated.size == 0 && unit_is_known(after) ? after : stated;
    double seconds = 0;
    if (is_start_key(bare) && read_seconds(&setting, &seconds)) {
        spacing->start = seconds;
        spacing->has_start = true;
    }
    /* The first period found is kept, except that any other key replaces a bare "Period", which may
     * be a measured result. */
    if ((spacing->period > 0 && !name_has_only_words(text_of(spacing->key.text), "period")) ||
        !(is_period_key(bare) ? read_seconds(&setting, &seconds)
                              : is_rate_key(bare) && read_rate(&setting, &seconds)) ||
        !(isnormal(seconds) && seconds > 0))
        return;
    spacing->period = seconds;
    spacing->key = setting.key;
    for (size_t k = column + 1; k < record->count; k++) {
        CsvCell other = cell_read(record->cells[k], notation);
        if (other.kind == CELL_TEXT)
            break;
        spacing->varies |= other.kind == CELL_NUMBER && other.value != cell.value;
    }
}

static void take_lone_setting(RowSpacing *spacing, Text key, Text value, CellNotation notation)
{
    value = text_trim(value);
    take_setting(spacing, text_trim(key), &(CsvRecord){.cells = &value, .count = 1}, 0, notation);
}

static void take_pair_in(RowSpacing *spacing, Text text, CellNotation notation)
{
    for (size_t size = 0; size < text.size; size++) {
        if (text.data[size] == '=' || text.data[size] == ':') {
            take_lone_setting(spacing, (Text){text.data, size}, text_after(text, size + 1),
                              notation);
            return;
        }
    }
}

RowSpacing row_spacing_find(const CsvDialect *dialect, Text above)
{
    RowSpacing spacing = {0};
    CellNotation notation = dialect->notation;
    for (const CsvColumn *column = dialect->columns;
         column < dialect->columns + dialect->column_count; column++) {
        if (column->is_setting && column->unit)
            take_lone_setting(&spacing, text_of(column->name), text_of(column->unit), notation);
    }
    RecordScanner scanner = {true, .delimiter = dialect->delimiter, .record.is_in_preamble = true};
    const CsvRecord *record = &scanner.record;
    for (scanner_go_to(&scanner, (FilePosition){above, 1}); scanner_advance(&scanner);) {
        /* Spaces as delimiters split "key = value" into cells, so the whole line is tried too. Any
         * other delimiter ends the value. */
        if (dialect->delimiter == ' ')
            take_pair_in(&spacing, record->whole, notation);
        for (size_t k = 0; k < record->count; k++) {
            take_pair_in(&spacing, record->cells[k], notation);
            take_setting(&spacing, record->cells[k], record, k + 1, notation);
        }
    }
    record_free(&scanner.record);
    return spacing;
}

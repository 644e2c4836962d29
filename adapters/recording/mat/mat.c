#include "mat.h"

#include "adapters/base/memory.h"
#include "adapters/recording/merge.h"
#include "arrays.h"
#include "modelica.h"

/* Its variables may unpack to this much, and so many bytes more for each of its own. */
enum { BASE_ALLOWANCE = 256 << 20, ALLOWANCE_PER_BYTE = 32 };

/* The wanted channels that share a clock. */
typedef struct {
    Clock clock;
    double period, *times; /* the times are null if there is a period instead */
    double **columns;
    size_t *places, count;
    size_t samples_read;
} Table;

typedef struct {
    MatFile file;
    Catalogue catalogue; /* until the channels are selected */
    Table *tables;
    size_t table_count;
    Merge *merge;
} Mat;

static bool recognises(Text start)
{
    return mat_version(start) != NOT_MAT;
}

static void close_mat(void *state)
{
    Mat *mat = state;
    for (size_t index = 0; index < mat->table_count; index++) {
        Table *table = &mat->tables[index];
        for (size_t k = 0; k < table->count; k++)
            free(table->columns[k]);
        free(table->columns);
        free(table->places);
        free(table->times);
    }
    free(mat->tables);
    merge_destroy(mat->merge);
    catalogue_free(&mat->catalogue);
    free(mat);
}

static void describe(const Mat *mat)
{
    static const char *const VERSIONS[] = {[MAT_4] = "4", [MAT_5] = "5", [MAT_7_3] = "7.3"};
    const Catalogue *catalogue = &mat->catalogue;
    Contents *contents = catalogue->contents;
    snprintf(contents->format, sizeof contents->format, "MAT %s%s%s", VERSIONS[mat->file.version],
             catalogue->layout ? ", " : "", catalogue->layout ? catalogue->layout : "");
    contents_set_clocks(contents, &catalogue->clock_names, &catalogue->clock_units,
                        catalogue->options);
}

static bool list_channels(Mat *mat, Problem *problem)
{
    Catalogue *catalogue = &mat->catalogue;
    Names objects = {0};
    bool is_open = framing_check(&mat->file, &objects, problem) &&
                   (catalogue->helper = helper_start(&mat->file, problem));
    if (is_open) {
        const Variable *file = helper_outline(catalogue->helper);
        if (!modelica_add(catalogue, file))
            arrays_add(catalogue, file);
        for (size_t k = 0; k < objects.count; k++)
            catalogue_add_array(catalogue, objects.items[k], NULL,
                                &(Variable){.kind = VARIABLE_OBJECT}, (Clock){0});
        describe(mat);
    }
    names_free(&objects);
    return is_open && (!catalogue->has_failed || FAIL(problem, "%s", catalogue->problem.text));
}

static void *open_mat(Input *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Mat *mat = allocate(1, sizeof *mat);
    const Buffer *start = input_text(input);
    mat->file = (MatFile){contents->file, .version = mat_version((Text){start->data, start->size})};
    mat->file.descriptor = input_whole(input, &mat->file.size, problem);
    mat->file.allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * mat->file.size;
    mat->catalogue = (Catalogue){.options = options, .contents = contents};
    if (mat->file.descriptor >= 0 && list_channels(mat, problem))
        return mat;
    close_mat(mat);
    return NULL;
}

static ReadResult read_sample(void *source, double *time, double *values, Problem *problem)
{
    (void)problem;
    Table *table = source;
    if (table->samples_read == table->clock.slice.count)
        return READ_END;
    size_t row = table->samples_read++;
    *time = table->times
                ? timestamp_seconds(timestamp_of_number(table->times[row], table->clock.unit))
                : (double)row * table->period;
    for (size_t k = 0; k < table->count; k++)
        values[k] = table->columns[k][row];
    return READ_ROW;
}

static Table *table_for(Mat *mat, Clock clock)
{
    for (size_t k = mat->table_count; k-- > 0;) {
        if (memcmp(&mat->tables[k].clock.slice, &clock.slice, sizeof clock.slice) == 0)
            return &mat->tables[k];
    }
    mat->tables = reallocate(mat->tables, mat->table_count + 1, sizeof(Table));
    Table *table = &mat->tables[mat->table_count++];
    *table = (Table){clock, mat->catalogue.options->period,
                     .times = clock.slice.array ? catalogue_numbers(&mat->catalogue, clock.slice)
                                                : NULL};
    return table;
}

static void load(Mat *mat, const MatSeries *series, size_t place)
{
    Table *table = table_for(mat, series->clock);
    double *column = catalogue_numbers(&mat->catalogue, series->values);
    for (size_t k = 0; column && k < series->values.count; k++)
        column[k] = stored_number(series->is_negated ? 0 - column[k] : column[k]);
    table->columns = reallocate(table->columns, table->count + 1, sizeof *table->columns);
    table->places = reallocate(table->places, table->count + 1, sizeof *table->places);
    table->columns[table->count] = column;
    table->places[table->count++] = place;
}

static bool select_channels(void *state, const Pick *picks, size_t count, Problem *problem)
{
    Mat *mat = state;
    Catalogue *catalogue = &mat->catalogue;
    for (size_t k = 0; k < count; k++)
        load(mat, &catalogue->series[picks[k].channel], k);
    if (catalogue->has_failed)
        return FAIL(problem, "%s", catalogue->problem.text);
    mat->merge = merge_create(mat->file.name, count);
    for (size_t k = 0; k < mat->table_count; k++) {
        Table *table = &mat->tables[k];
        merge_add(mat->merge, catalogue->contents->channels[picks[table->places[0]].channel].name,
                  read_sample, table, table->places, table->count);
    }
    catalogue_free(catalogue);
    return true;
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    return merge_next(((Mat *)state)->merge, row, problem);
}

static double progress(const void *state)
{
    const Mat *mat = state;
    double done = 0, all = 1;
    for (size_t k = 0; k < mat->table_count; k++) {
        done += (double)mat->tables[k].samples_read;
        all += (double)mat->tables[k].clock.slice.count;
    }
    return done / all;
}

const Format FORMAT_MAT = {recognises, open_mat, select_channels, next_row, progress, close_mat};

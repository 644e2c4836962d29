#include "mat.h"

#include "adapters/base/memory.h"
#include "adapters/recording/track_merge.h"
#include "modelica.h"
#include "workspace.h"

/* A file's variables may unpack to a base size, plus this many bytes for each byte of the file. */
enum { BASE_MAX_UNPACKED = 256 << 20, MAX_UNPACKED_PER_BYTE = 32 };

/* The picked channels that share a time base, loaded into memory. */
typedef struct {
    MatTimeBase time_base;
    double period, *times;      /* `times` is null if the samples are `period` apart */
    double **series_values;     /* all the samples of each channel */
    size_t *row_columns, count; /* each channel's column in a row */
    size_t samples_read;
} MatTrack;

typedef struct {
    MatFile file;
    MatCatalogue catalogue; /* freed once the channels are selected */
    MatTrack *tracks;
    size_t track_count;
    TrackMerge *merge;
} Mat;

static bool recognises(Text start)
{
    return mat_version(start) != NOT_MAT;
}

static void close_mat(void *state)
{
    Mat *mat = state;
    for (size_t index = 0; index < mat->track_count; index++) {
        MatTrack *track = &mat->tracks[index];
        for (size_t k = 0; k < track->count; k++)
            free(track->series_values[k]);
        free(track->series_values);
        free(track->row_columns);
        free(track->times);
    }
    free(mat->tracks);
    track_merge_destroy(mat->merge);
    catalogue_free(&mat->catalogue);
    free(mat);
}

static void describe(const Mat *mat)
{
    static const char *const VERSIONS[] = {[MAT_4] = "4", [MAT_5] = "5", [MAT_7_3] = "7.3"};
    const MatCatalogue *catalogue = &mat->catalogue;
    Contents *contents = catalogue->contents;
    snprintf(contents->format, sizeof contents->format, "MAT %s%s%s", VERSIONS[mat->file.version],
             catalogue->layout ? ", " : "", catalogue->layout ? catalogue->layout : "");
    contents_set_time_channels(contents, &catalogue->time_names, &catalogue->time_units,
                               catalogue->options);
}

static bool list_channels(Mat *mat, Problem *problem)
{
    MatCatalogue *catalogue = &mat->catalogue;
    Names objects = {0};
    bool is_open = framing_check(&mat->file, &objects, problem) &&
                   (catalogue->matio = matio_process_start(&mat->file, problem));
    if (is_open) {
        const MatVariable *file = matio_process_outline(catalogue->matio);
        if (!modelica_add(catalogue, file))
            workspace_add(catalogue, file);
        for (size_t k = 0; k < objects.count; k++)
            catalogue_add_array(catalogue, objects.items[k], NULL,
                                &(MatVariable){.kind = VARIABLE_OBJECT}, (MatTimeBase){0});
        describe(mat);
    }
    names_free(&objects);
    return is_open && (!catalogue->has_failed || FAIL(problem, "%s", catalogue->problem.text));
}

static void *open_mat(FileInput *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Mat *mat = allocate(1, sizeof *mat);
    const Buffer *start = file_input_buffer(input);
    mat->file = (MatFile){contents->file, .version = mat_version((Text){start->data, start->size})};
    mat->file.descriptor = file_input_seekable(input, &mat->file.size, problem);
    mat->file.max_unpacked = BASE_MAX_UNPACKED + MAX_UNPACKED_PER_BYTE * mat->file.size;
    mat->catalogue = (MatCatalogue){.options = options, .contents = contents};
    if (mat->file.descriptor >= 0 && list_channels(mat, problem))
        return mat;
    close_mat(mat);
    return NULL;
}

static ReadResult read_sample(void *source, double *time, double *values, Problem *problem)
{
    (void)problem;
    MatTrack *track = source;
    if (track->samples_read == track->time_base.slice.count)
        return READ_END;
    size_t row = track->samples_read++;
    *time = track->times
                ? timestamp_seconds(timestamp_of_number(track->times[row], track->time_base.unit))
                : (double)row * track->period;
    for (size_t k = 0; k < track->count; k++)
        values[k] = track->series_values[k][row];
    return READ_ROW;
}

static MatTrack *track_for(Mat *mat, MatTimeBase time_base)
{
    for (size_t k = mat->track_count; k-- > 0;) {
        if (memcmp(&mat->tracks[k].time_base.slice, &time_base.slice, sizeof time_base.slice) == 0)
            return &mat->tracks[k];
    }
    mat->tracks = reallocate(mat->tracks, mat->track_count + 1, sizeof(MatTrack));
    MatTrack *track = &mat->tracks[mat->track_count++];
    *track = (MatTrack){time_base, mat->catalogue.options->period,
                        .times = time_base.slice.array
                                     ? catalogue_numbers(&mat->catalogue, time_base.slice)
                                     : NULL};
    return track;
}

static void load(Mat *mat, const MatSeries *series, size_t row_column)
{
    MatTrack *track = track_for(mat, series->time_base);
    double *loaded = catalogue_numbers(&mat->catalogue, series->values);
    for (size_t k = 0; loaded && k < series->values.count; k++)
        loaded[k] = without_nan_payload(series->is_negated ? 0 - loaded[k] : loaded[k]);
    track->series_values =
        reallocate(track->series_values, track->count + 1, sizeof *track->series_values);
    track->row_columns =
        reallocate(track->row_columns, track->count + 1, sizeof *track->row_columns);
    track->series_values[track->count] = loaded;
    track->row_columns[track->count++] = row_column;
}

static bool select_channels(void *state, const ChannelPick *picks, size_t count, Problem *problem)
{
    Mat *mat = state;
    MatCatalogue *catalogue = &mat->catalogue;
    for (size_t k = 0; k < count; k++)
        load(mat, &catalogue->series[picks[k].channel], k);
    if (catalogue->has_failed)
        return FAIL(problem, "%s", catalogue->problem.text);
    mat->merge = track_merge_create(mat->file.name, count);
    for (size_t k = 0; k < mat->track_count; k++) {
        MatTrack *track = &mat->tracks[k];
        track_merge_add(mat->merge,
                        catalogue->contents->channels[picks[track->row_columns[0]].channel].name,
                        read_sample, track, track->row_columns, track->count);
    }
    catalogue_free(catalogue);
    return true;
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    return track_merge_next(((Mat *)state)->merge, row, problem);
}

static double progress(const void *state)
{
    const Mat *mat = state;
    double done = 0, all = 1;
    for (size_t k = 0; k < mat->track_count; k++) {
        done += (double)mat->tracks[k].samples_read;
        all += (double)mat->tracks[k].time_base.slice.count;
    }
    return done / all;
}

const FileFormat FORMAT_MAT = {recognises, open_mat, select_channels,
                               next_row,   progress, close_mat};

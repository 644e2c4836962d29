/* Records where in a MAT file each channel's samples are. The modules that know a layout (modelica,
 * signal_logs and workspace) add channels to the catalogue, which adds them to the contents. mat.c
 * then loads the picked ones.
 *
 * The first failure is kept in the catalogue, and later calls do nothing. So a layout need not
 * check each call. */
#ifndef SKORO_MAT_CATALOGUE_H
#define SKORO_MAT_CATALOGUE_H

#include "adapters/recording/contents.h"
#include "adapters/recording/read_options.h"
#include "matio_process.h"

/* The timestamps of a series. */
typedef struct {
    MatSlice slice; /* if its array is null, the samples are the options' period apart */
    TimeUnit unit;
} MatTimeBase;

/* One channel's samples. */
typedef struct {
    MatTimeBase time_base;
    MatSlice values;
    bool is_negated; /* a Modelica alias may be the negative of what is stored */
} MatSeries;

typedef struct {
    MatioProcess *matio;
    const ReadOptions *options;
    Contents *contents;
    MatSeries *series;            /* for each channel */
    Names time_names, time_units; /* of the time vectors in use */
    const char *layout;           /* describes the layout to the user; null for plain arrays */
    bool has_failed;              /* `problem` says why */
    Problem problem;
} MatCatalogue;

void catalogue_free(MatCatalogue *catalogue);

/* Makes a time base, and notes that this time vector is in use. `unit` is what the file states, and
 * may be empty. */
MatTimeBase catalogue_time_base(MatCatalogue *catalogue, MatSlice slice, const char *name,
                                const char *unit);

void catalogue_add(MatCatalogue *catalogue, const char *name, const char *unit, MatSeries series);
void catalogue_leave_out(MatCatalogue *catalogue, const char *name, ChannelUse use,
                         const char *why);

/* Adds a signal for each vector in the array that is as long as the time base, named name[1] and so
 * on if there are several. Any other array is left out, with the reason. If the time base has no
 * samples, the options' period is used. */
void catalogue_add_array(MatCatalogue *catalogue, const char *name, const char *unit,
                         const MatVariable *array, MatTimeBase time_base);
/* Whether the array is numeric, with this many samples along its first or last dimension. */
bool array_has_length(const MatVariable *array, size_t samples);

/* Returns the first line of a text variable, or an empty string. The caller frees it. */
char *catalogue_text(MatCatalogue *catalogue, const MatVariable *text);

/* Loads a slice as doubles, which the caller frees. Returns null on failure. */
double *catalogue_numbers(MatCatalogue *catalogue, MatSlice slice);

#endif

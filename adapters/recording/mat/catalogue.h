/* Where in a MAT file each channel's samples are. The layouts fill it in. */
#ifndef SKORO_MAT_CATALOGUE_H
#define SKORO_MAT_CATALOGUE_H

#include "adapters/recording/contents.h"
#include "adapters/recording/read_options.h"
#include "matio_process.h"

typedef struct {
    MatSlice slice; /* with no array, the samples are the options' period apart */
    TimeUnit unit;
} MatTimeBase;

typedef struct {
    MatTimeBase time_base;
    MatSlice values;
    bool is_negated;
} MatSeries;

typedef struct {
    MatioProcess *matio;
    const ReadOptions *options;
    Contents *contents;
    MatSeries *series; /* for each channel */
    Names time_names, time_units;
    const char *layout; /* null for plain arrays */
    bool has_failed;    /* nothing is added or read after that */
    Problem problem;
} MatCatalogue;

void catalogue_free(MatCatalogue *catalogue);

/* Notes that the clock is in use. `unit` is what the file states, and may be empty. */
MatTimeBase catalogue_time_base(MatCatalogue *catalogue, MatSlice slice, const char *name,
                                const char *unit);

void catalogue_add(MatCatalogue *catalogue, const char *name, const char *unit, MatSeries series);
void catalogue_leave_out(MatCatalogue *catalogue, const char *name, ChannelUse use,
                         const char *why);

/* Adds a signal for each vector in it that is as long as the clock, as name[1] and so on if there
 * are several. Anything else is set aside, with the reason. A clock of no samples leaves it to the
 * options' period. */
void catalogue_add_array(MatCatalogue *catalogue, const char *name, const char *unit,
                         const MatVariable *array, MatTimeBase time_base);
bool array_has_length(const MatVariable *array, size_t samples);

/* The first line of a text, or else an empty one. The caller frees it. */
char *catalogue_text(MatCatalogue *catalogue, const MatVariable *text);

/* The caller frees them. Null on failure. */
double *catalogue_numbers(MatCatalogue *catalogue, MatSlice slice);

#endif

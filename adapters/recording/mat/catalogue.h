/* Where in a MAT file each channel's samples are. The layouts fill it in. */
#ifndef SKORO_MAT_CATALOGUE_H
#define SKORO_MAT_CATALOGUE_H

#include "adapters/recording/contents.h"
#include "adapters/recording/read_options.h"
#include "helper.h"

typedef struct {
    Slice slice; /* with no array, the samples are the options' period apart */
    TimeUnit unit;
} Clock;

typedef struct {
    Clock clock;
    Slice values;
    bool is_negated;
} MatSeries;

typedef struct {
    Helper *helper;
    const ReadOptions *options;
    Contents *contents;
    MatSeries *series; /* for each channel */
    Names clock_names, clock_units;
    const char *layout; /* null for plain arrays */
    bool has_failed;    /* nothing is added or read after that */
    Problem problem;
} Catalogue;

void catalogue_free(Catalogue *catalogue);

/* Notes that the clock is in use. `unit` is what the file states, and may be empty. */
Clock catalogue_clock(Catalogue *catalogue, Slice slice, const char *name, const char *unit);

void catalogue_add(Catalogue *catalogue, const char *name, const char *unit, MatSeries series);
void catalogue_set_aside(Catalogue *catalogue, const char *name, Use use, const char *why);

/* Adds a signal for each vector in it that is as long as the clock, as name[1] and so on if there
 * are several. Anything else is set aside, with the reason. A clock of no samples leaves it to the
 * options' period. */
void catalogue_add_array(Catalogue *catalogue, const char *name, const char *unit,
                         const Variable *array, Clock clock);
bool array_fits_clock(const Variable *array, size_t samples);

/* The first line of a text, or else an empty one. The caller frees it. */
char *catalogue_text(Catalogue *catalogue, const Variable *text);

/* The caller frees them. Null on failure. */
double *catalogue_numbers(Catalogue *catalogue, Slice slice);

#endif

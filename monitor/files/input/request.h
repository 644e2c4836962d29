/* The options of a command that reads one recording or compares two, as the user typed them.
 * The command line fills a Request in, and the functions here apply it to a stream's config.
 * The strings belong to the command line. */
#ifndef SKORO_INPUT_REQUEST_H
#define SKORO_INPUT_REQUEST_H

#include "adapters/recording/contents.h"
#include "monitor/config/config.h"

/* An option that sets a key of a stream, or of every check. */
typedef struct {
    const char *key, *option, *text;
} Override;

enum { MAX_OVERRIDES = 16 };

typedef struct {
    Override items[MAX_OVERRIDES];
    size_t count;
} Overrides;

/* The values of an option that may be repeated, in the order in which they were typed. */
typedef struct {
    const char **items;
    size_t count;
} OptionValues;

typedef struct {
    const char *path, *time;
    TimeUnit unit;
    double period;
    Overrides overrides;
    OptionValues derived;              /* NAME=FORMULA, used only if the file lacks NAME */
    OptionValues own_derived;          /* the same for this file alone, and always used */
    OptionValues renamed, own_renamed; /* NAME=COLUMN, for both files and for this one alone */
} FileRequest;

/* The options for a reference that is an FMU. */
typedef struct {
    Overrides overrides;
    OptionValues parameters, inputs; /* NAME=X */
} ModelRequest;

typedef struct {
    FileRequest files[2];
    ModelRequest model;
    OptionValues configs;    /* their paths; each is laid over those before it */
    OptionValues tolerances; /* X or NAME=X. The last for a signal counts. */
    OptionValues signals;    /* lists of the signals to compare; all signals if there is no list */
    OptionValues ignored;
    Overrides overrides;
    double smooth;      /* for every signal that is not sent on change; or NaN */
    double early, late; /* NaN if not given */
    double align;       /* the largest offset to search for; or 0 */
    double floor;       /* the smallest tolerance that a percentage may give */
    bool has_defaults;  /* a tolerance that is not given counts as 1 */
} Request;

static inline bool request_has_config(const Request *request)
{
    return request->configs.count > 0;
}

/* Sets the stream's keys from the options that stand for them. */
bool request_override(const FileRequest *request, StreamConfig *stream, Problem *problem);

/* Sets the reference's model from the first file if that is an FMU, and otherwise removes any
 * model that the config has. */
bool request_model(const Request *request, StreamConfig *reference, Problem *problem);

/* Fails if a formula is meant to give the file's time. Call it before the file is opened, and again
 * with its contents. */
bool request_refuse_time_formula(const FileRequest *request, const Contents *contents,
                                 const StreamConfig *stream, Problem *problem);

/* Returns the NAME of NAME=FORMULA, or all of a text that has no `=`. */
Text derived_name(const char *typed);

/* Adds the request's formulas for this file to the stream. */
bool request_derive(const FileRequest *request, const Contents *contents, StreamConfig *stream,
                    Problem *problem);

/* Combines the options and the stream's keys. The result points into both. */
ReadOptions request_read_options(const FileRequest *request, const StreamConfig *stream);

#endif

/* What a command line asks of one recording, or of two. */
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

/* Each value of an option that may be repeated, as it was typed. */
typedef struct {
    const char **items;
    size_t count;
} OptionValues;

typedef struct {
    const char *path, *time;
    TimeUnit unit;
    double period;
    Overrides overrides;
    OptionValues derived;     /* NAME=EXPR, if the file lacks NAME */
    OptionValues own_derived; /* in any case */
} FileRequest;

/* For a reference that is an FMU. */
typedef struct {
    Overrides overrides;
    OptionValues parameters, inputs; /* NAME=X */
} ModelRequest;

typedef struct {
    FileRequest files[2];
    ModelRequest model;
    const char *config_path;
    OptionValues tolerances; /* X or NAME=X. The last for a signal counts. */
    OptionValues signals;    /* lists of the only ones to compare, unless there is none */
    OptionValues ignored;
    Overrides overrides;
    double smooth;      /* for every signal that can be; or NaN */
    double early, late; /* or NaN */
    double align;       /* how far to look for an offset; or 0 */
    double floor;       /* the least tolerance that a share may give */
    bool has_defaults;  /* tolerances that are not given are 1 */
} Request;

bool request_override(const FileRequest *request, StreamConfig *stream, Problem *problem);

/* Makes the stream a model if the first file is an FMU, and else no model. */
bool request_model(const Request *request, StreamConfig *reference, Problem *problem);

/* Adds the formulas that the request has for this file. */
bool request_derive(const FileRequest *request, const Contents *contents, StreamConfig *stream,
                    Problem *problem);

/* For a recording of the stream. They point into both. */
ReadOptions request_read_options(const FileRequest *request, const StreamConfig *stream);

#endif

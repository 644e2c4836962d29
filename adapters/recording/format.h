/* A format turns a file into contents and rows. A new one is a folder, and a row in file_reader.c.
 */
#ifndef SKORO_FORMAT_H
#define SKORO_FORMAT_H

#include "adapters/sample/sample.h"
#include "contents.h"
#include "file_input.h"
#include "read_options.h"

/* A channel to read, and how. */
typedef struct {
    size_t channel;
    bool as_states;
    const char *unit; /* for cells that carry their own; null for the channel's */
} Pick;

typedef struct {
    Timestamp timestamp;
    double *values;      /* one for each pick; they last until the next row */
    const RunLabel *run; /* null unless the file names its runs */
    bool begins_run;
    size_t line;      /* 0 if the format has none */
    bool has_no_next; /* the next row may have to be waited for */
} FileRow;

typedef enum { READ_ROW, READ_END, READ_ERROR } ReadResult;

/* A problem names the file. The input, the options and the contents outlive the state. */
typedef struct {
    bool (*recognises)(Text start); /* null for text, which takes any file */
    void *(*open)(FileInput *input, const ReadOptions *options, Contents *contents,
                  Problem *problem);
    /* Once, with distinct channels that can be read. The picks outlive the state. */
    bool (*select)(void *state, const Pick *picks, size_t count, Problem *problem);
    /* Within a run, time never goes back. */
    ReadResult (*next)(void *state, FileRow *row, Problem *problem);
    double (*progress)(const void *state); /* from 0 to 1 */
    void (*close)(void *state);
} FileFormat;

#endif

/* The interface between file_reader and each file format. A format first lists a file's channels,
 * and then reads the picked ones row by row. To add a format, give it a folder and an entry in
 * file_reader.c. */
#ifndef SKORO_RECORDING_FORMAT_H
#define SKORO_RECORDING_FORMAT_H

#include "adapters/sample/sample.h"
#include "contents.h"
#include "file_input.h"
#include "read_options.h"

/* A channel to read, and how. */
typedef struct {
    size_t channel;            /* an index into the contents */
    bool as_states;            /* read named values as states, not as their numbers */
    UnitConversion conversion; /* a Recording applies it, and a format ignores it; may be zero */
} ChannelPick;

typedef struct {
    Timestamp timestamp;
    double *values;      /* one for each pick; valid until the next row is read */
    const RunLabel *run; /* null unless the file names its runs */
    bool begins_run;
    size_t line;         /* in the file, from 1; 0 if the format has no lines */
    bool next_may_block; /* the next row is not buffered, so reading it from a pipe may block */
} FileRow;

typedef enum { READ_ROW, READ_END, READ_ERROR } ReadResult;

/* Every problem names the file. The input, the options and the contents outlive the state that
 * `open` returns. */
typedef struct {
    bool (*recognises)(Text start); /* null for CSV, which accepts any file */
    void *(*open)(FileInput *input, const ReadOptions *options, Contents *contents,
                  Problem *problem);
    /* Is called once, with channels that can be read. A channel may be picked twice.
     * The picks outlive the state. */
    bool (*select)(void *state, const ChannelPick *picks, size_t count, Problem *problem);
    /* Within a run, the rows' time never goes back. */
    ReadResult (*next)(void *state, FileRow *row, Problem *problem);
    double (*progress)(const void *state); /* from 0 to 1 */
    void (*close)(void *state);
} FileFormat;

#endif

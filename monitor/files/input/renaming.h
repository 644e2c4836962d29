/* Applies a stream's `rename` to the channels of a recording, in both directions, and suggests a
 * rename for names that differ only in a prefix. */
#ifndef SKORO_INPUT_RENAMING_H
#define SKORO_INPUT_RENAMING_H

#include "adapters/recording/contents.h"
#include "monitor/config/streams.h"

/* Returns the channel of the name that `rename` gives the signal, or NO_NAME. */
size_t renaming_find(const Contents *contents, const StreamConfig *stream, const char *signal);

/* Whether the file has the column of NAME=COLUMN, or one that matches it. */
bool renaming_has_column(const Contents *contents, const char *typed);

/* The name that a check uses for each channel. */
typedef struct {
    char **items;
    size_t count;
    bool has_renamed; /* some channel has another name than its own */
} SignalNames;

SignalNames renaming_signal_names(const Contents *contents, const StreamConfig *stream);
void signal_names_free(SignalNames *names);

/* Returns NAME=COLUMN with wildcards, such as *=rig.*, by which the most of the wanted names would
 * find a signal of the file. The caller frees it. Returns null if none would. */
char *renaming_suggest(const Names *wanted, const Contents *contents);

#endif

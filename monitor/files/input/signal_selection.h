/* The signals that a command takes from one file. */
#ifndef SKORO_INPUT_SIGNAL_SELECTION_H
#define SKORO_INPUT_SIGNAL_SELECTION_H

#include "adapters/base/names.h"
#include "adapters/recording/file_reader.h"
#include "request.h"

/* Lists of names as they are typed: A,B with * for anything. */

typedef struct {
    const Names *matched; /* what a wildcard or an array's name can stand for */
    bool (*exists)(const void *context, const char *name);
    const void *context;
} Vocabulary;

/* Adds each name of the list. One that exists is taken whole, with its commas and stars. What
 * matches nothing is added as it is, for the caller to refuse. */
void name_list_expand(Text list, const Vocabulary *vocabulary, Names *names);

typedef struct {
    Pick *picks;
    Names names; /* in step with those: as they were asked for, or else the channels' own */
} SignalSelection;

/* All its signals unless some are named, less those to ignore. Call signal_selection_free whatever
 * the result. */
bool signal_selection_choose(SignalSelection *selection, const Contents *contents,
                             OptionValues signals, OptionValues ignored, Problem *problem);
void signal_selection_free(SignalSelection *selection);

/* The channel for a name, or an error that says why there is none. */
bool signal_selection_find(const Contents *contents, const char *name, size_t *channel,
                           Problem *problem);

/* Tells its time; and unless signals are named, each channel that is none, with the reason. */
void signal_selection_log(const Contents *contents, OptionValues signals);

/* Just the second part. */
void signal_selection_log_left_out(const Contents *contents, OptionValues signals);

#endif

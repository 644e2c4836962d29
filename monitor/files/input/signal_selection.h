/* Turns the lists that follow --signals and --ignore, such as "speed,temp_*", into channels. A
 * command that reads one file uses SignalSelection. One that compares two expands the lists
 * itself. */
#ifndef SKORO_INPUT_SIGNAL_SELECTION_H
#define SKORO_INPUT_SIGNAL_SELECTION_H

#include "adapters/base/names.h"
#include "adapters/recording/file_reader.h"
#include "request.h"

/* The names against which a list is expanded. */

typedef struct {
    const Names *matched; /* the names that a wildcard or an array's name can stand for */
    bool (*exists)(const void *context, const char *name);
    const void *context;
} Vocabulary;

/* Adds each name of the list to `names`. A name that exists is taken whole, even with commas or
 * stars in it. An item that matches nothing is added as it is, for the caller to refuse. */
void name_list_expand(Text list, const Vocabulary *vocabulary, Names *names);

typedef struct {
    ChannelPick *picks;
    Names names; /* one for each pick: as the user typed it, or else the channel's own */
} SignalSelection;

/* Picks the named signals, or all if none is named, without the ignored ones. Call
 * signal_selection_free whatever the result. */
bool signal_selection_choose(SignalSelection *selection, const Contents *contents,
                             OptionValues signals, OptionValues ignored, Problem *problem);
void signal_selection_free(SignalSelection *selection);

/* Finds a channel that can be read, or says why the file has none of this name. */
bool signal_selection_find(const Contents *contents, const char *name, size_t *channel,
                           Problem *problem);

/* Logs how the file's time was read, and then the channels that are left out. */
void signal_selection_log(const Contents *contents, OptionValues signals);

/* Logs the channels that are not signals, with the reasons, unless the user has named the
 * signals. */
void signal_selection_log_left_out(const Contents *contents, OptionValues signals);

#endif

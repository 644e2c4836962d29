/* Finds the channel that holds a signal in each of two recordings. Channels are matched by
 * name, or by position if a file has no header or each file has only one signal. A signal that
 * `derive` computes counts as a further channel, after the file's own. */
#ifndef SKORO_SETUP_CHANNEL_MATCH_H
#define SKORO_SETUP_CHANNEL_MATCH_H

#include "monitor/model/model_plan.h"
#include "unit_partners.h"

typedef struct {
    Config *config;
    Recording *recordings[2];
    ModelPlan *model; /* null unless the reference is a model */
    size_t *numeric[2],
        numeric_counts[2]; /* the channels of each file's numeric signals, in order */
    bool pairs_by_position;
    SignalNames names[2];
    UnitPartners partners;
    Names derived[2];     /* the names of each side's computed signals */
    Channel *computed[2]; /* a channel for each of those names */
} FilePair;

/* Fills in the rest, once the caller has set the config, the recordings and the model. */
bool file_pair_prepare(FilePair *files, Problem *problem);
void file_pair_free(FilePair *files);

static inline const Contents *file_pair_contents(const FilePair *files, size_t side)
{
    return recording_contents(files->recordings[side]);
}

/* A signal's channel in each file. It is NO_NAME if the file has none, or uses it as its time
 * or run. */
typedef struct {
    size_t channels[2];
} ChannelMatch;

ChannelMatch channel_match_find(const FilePair *files, const char *signal);

/* Like channel_match_find, but only among the files' own channels, and never by position. */
ChannelMatch channel_match_by_name(const FilePair *files, const char *signal);

/* The name that a check would use for one side's channel, which must exist. */
const char *channel_match_signal(const FilePair *files, ChannelMatch match, size_t side);

/* Returns null if that side has no channel. */
const Channel *channel_match_channel(const FilePair *files, ChannelMatch match, size_t side);

/* Whether both files have a channel, and both can be read. */
bool channel_match_is_readable(const FilePair *files, ChannelMatch match);

/* Whether the channels are compared even if the user does not name them. */
bool channel_match_is_signal(const FilePair *files, ChannelMatch match);

/* Whether the channels are compared as states. Both must exist. */
bool channel_match_has_states(const FilePair *files, ChannelMatch match);

/* The signals that are compared by default, under the reference's names if it has a header. */
Names file_pair_common_signals(const FilePair *files);

/* Adds to the problem a --rename by which one file would have the wanted signals, if there is any.
 * Returns whether there is. */
bool file_pair_suggest_rename(const FilePair *files, size_t side, const Names *wanted,
                              Problem *problem);

/* A set of signals that remembers their channels too, so that any name for a channel finds its
 * signal. Zero is a valid empty set. */
typedef struct {
    Names keys;
} SignalSet;

void signal_set_add(SignalSet *set, const FilePair *files, const char *signal);
void signal_set_add_channel(SignalSet *set, size_t side, size_t channel);
bool signal_set_has(const SignalSet *set, const FilePair *files, const char *signal);
bool signal_set_has_channel(const SignalSet *set, size_t side, size_t channel);
SignalSet signal_set_of(const FilePair *files, const Names *signals);
void signal_set_free(SignalSet *set);

#endif

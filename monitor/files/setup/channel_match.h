/* Finds the channel that holds a signal in each of two recordings. */
#ifndef SKORO_SETUP_CHANNEL_MATCH_H
#define SKORO_SETUP_CHANNEL_MATCH_H

#include "monitor/files/input/recording.h"
#include "monitor/model/model_plan.h"

typedef struct {
    Config *config;
    Recording *recordings[2];
    ModelPlan *model;                      /* null unless the reference is one */
    size_t *numeric[2], numeric_counts[2]; /* each file's signals of numbers, in order */
    bool pairs_by_position;
    Names derived[2]; /* each side's computed signals, which count as channels after the file's */
    Channel *computed[2]; /* in step with those */
} FilePair;

/* Once the config and the recordings are set. */
bool file_pair_prepare(FilePair *inputs, Problem *problem);
void file_pair_free(FilePair *inputs);

static inline const Contents *file_pair_contents(const FilePair *inputs, size_t side)
{
    return recording_contents(inputs->recordings[side]);
}

/* With NO_NAME where a file has none, or only uses it as an axis. */
typedef struct {
    size_t channels[2];
} ChannelMatch;

ChannelMatch channel_match_find(const FilePair *inputs, const char *signal);

/* Null if the side has none. */
const Channel *channel_match_channel(const FilePair *inputs, ChannelMatch match, size_t side);

/* Whether both are there and can be read; and whether they are compared without being asked for. */
bool channel_match_is_readable(const FilePair *inputs, ChannelMatch match);
bool channel_match_is_signal(const FilePair *inputs, ChannelMatch match);
bool channel_match_has_states(const FilePair *inputs, ChannelMatch match);

/* Those that are compared without being asked for, under the reference's names if it has any. */
Names file_pair_common_signals(const FilePair *inputs);

/* Signals, each known by its name and by its channels, so that any name for it will do. Zero is a
 * valid empty one. */
typedef struct {
    Names keys;
} SignalSet;

void signal_set_add(SignalSet *set, const FilePair *inputs, const char *signal);
void signal_set_add_channel(SignalSet *set, size_t side, size_t channel);
bool signal_set_has(const SignalSet *set, const FilePair *inputs, const char *signal);
bool signal_set_has_channel(const SignalSet *set, size_t side, size_t channel);
SignalSet signal_set_of(const FilePair *inputs, const Names *signals);
void signal_set_free(SignalSet *set);

#endif

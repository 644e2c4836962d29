/* The channels of one file that are read, and their places in its rows. */
#ifndef SKORO_SETUP_CHANNEL_PICKS_H
#define SKORO_SETUP_CHANNEL_PICKS_H

#include "monitor/files/input/recording.h"

typedef struct {
    Recording *recording;
    Pick *picks;
    bool *on_change;
    size_t count;
    size_t *places; /* for each channel of the file, its place among the picks plus 1; or 0 */
} ChannelPicks;

ChannelPicks channel_picks_of(Recording *recording);
void channel_picks_free(ChannelPicks *selection);

/* Sets the input's column. A channel is read as it was first picked. */
void selection_add(ChannelPicks *selection, Pick pick, DerivationInput *input);

/* Adds what a formula reads, if the derivation is one. `user` says what it is for. */
bool selection_add_formula(ChannelPicks *selection, const Derivation *derivation, const char *user,
                           Problem *problem);

#endif

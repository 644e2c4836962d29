/* The channels of one file that will be read, and the column that each gets in its rows. This is
 * the resolver through which a binding looks names up in a file. A channel whose names can also be
 * read as numbers gets a column for each form that is needed, so no reader decides for another. */
#ifndef SKORO_SETUP_CHANNEL_PICKS_H
#define SKORO_SETUP_CHANNEL_PICKS_H

#include "monitor/binding/binding.h"
#include "monitor/files/input/recording.h"

typedef struct {
    Recording *recording;
    ChannelPick *picks; /* one for each column */
    bool *is_checked;   /* for each column: a check compares it as it is */
    size_t count;
    size_t *columns; /* for each form of each channel: its column plus 1, or 0 if it is not read */
} ChannelPicks;

ChannelPicks channel_picks_of(Recording *recording);
void channel_picks_free(ChannelPicks *picks);

/* Returns the column of a channel that a check compares as it is. The first such check decides how
 * the column is read, even if a formula has picked it before. */
size_t channel_picks_add_checked(ChannelPicks *picks, ChannelPick pick);

/* Resolves what a formula or a model reads. It fits a NameResolver whose context is the picks. */
bool channel_picks_resolve(void *context, const NameQuery *query, NameAnswer *answer,
                           Problem *problem);

#endif

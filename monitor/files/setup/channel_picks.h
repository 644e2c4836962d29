/* The channels of one file that will be read, and the column that each gets in its rows. This is
 * the resolver through which a binding looks names up in a file. A channel gets a column for each
 * form that is needed, as names or as numbers and in each unit, so that no reader decides for
 * another. */
#ifndef SKORO_SETUP_CHANNEL_PICKS_H
#define SKORO_SETUP_CHANNEL_PICKS_H

#include "monitor/binding/binding.h"
#include "monitor/files/input/recording.h"

/* To start, set `recording` and leave the rest zero. */
typedef struct {
    Recording *recording;
    ChannelPick *picks; /* one for each column */
    bool *is_checked;   /* for each column: a check compares it as it is */
    size_t count;
    Names forms; /* a key for each column */
} ChannelPicks;

void channel_picks_free(ChannelPicks *picks);

/* Returns the column of a channel that a check compares as it is. The first such check decides how
 * the column is read, even if a formula has picked it before. */
size_t channel_picks_add_checked(ChannelPicks *picks, ChannelPick pick);

/* Gives a column to a channel that a formula or a model reads. */
NameAnswer channel_picks_add_input(ChannelPicks *picks, const NameQuery *query, size_t channel,
                                   UnitConversion conversion);

/* Resolves what a formula or a model reads, from this file alone. A model gets the unit that it
 * declares. It fits a NameResolver whose context is the picks. */
bool channel_picks_resolve(void *context, const NameQuery *query, NameAnswer *answer,
                           Problem *problem);

#endif

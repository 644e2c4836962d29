/* A recording as a chain of blocks, of which the next is read while the others are played. */
#ifndef SKORO_VERDICT_FEED_H
#define SKORO_VERDICT_FEED_H

#include "monitor/files/input/recording.h"

enum { FEED_BLOCKS = 3 };

typedef struct {
    Recording *recording;
    RowBlock ring[FEED_BLOCKS];
    size_t oldest, newest; /* of the chain, counted from the first block ever */
    bool has_read;         /* the block after the newest */
    Problem problem;       /* if the chain ends in an error */
} Feed;

/* Returns the first block. */
const RowBlock *feed_start(Feed *feed, Recording *recording);
void feed_free(Feed *feed);

/* Lets go of what the playhead has passed, and says whether to read. */
bool feed_wants_block(Feed *feed, RowCursor *row_cursor);

/* Touches nothing that a playhead can reach, until feed_link. */
void feed_read(Feed *feed);
void feed_link(Feed *feed);

#endif

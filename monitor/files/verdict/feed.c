#include "feed.h"

static RowBlock *block_at(Feed *feed, size_t place)
{
    return &feed->ring[place % FEED_BLOCKS];
}

const RowBlock *feed_start(Feed *feed, Recording *recording)
{
    *feed = (Feed){recording, .ring[0].after = READ_ROW};
    return recording_is_loaded(recording) ? recording_block(recording) : &feed->ring[0];
}

void feed_free(Feed *feed)
{
    for (size_t k = 0; k < FEED_BLOCKS; k++)
        row_block_free(&feed->ring[k]);
}

bool feed_wants_block(Feed *feed, RowCursor *row_cursor)
{
    if (recording_is_loaded(feed->recording) || block_at(feed, feed->newest)->after != READ_ROW)
        return false;
    bool has_row = row_cursor_has_row(row_cursor);
    while (block_at(feed, feed->oldest) != row_cursor->block)
        feed->oldest++;
    /* A pipe can keep its reader waiting, while the rows in hand hold the verdict. */
    return recording_can_be_reopened(feed->recording)
               ? feed->newest - feed->oldest + 1 < FEED_BLOCKS
               : !has_row;
}

void feed_read(Feed *feed)
{
    /* In the ring, it shares a cache line with a block that is being played. */
    RowBlock block = *block_at(feed, feed->newest + 1);
    recording_read_block(feed->recording, &block, &feed->problem);
    *block_at(feed, feed->newest + 1) = block;
    feed->has_read = true;
}

void feed_link(Feed *feed)
{
    if (feed->has_read) {
        block_at(feed, feed->newest)->next = block_at(feed, feed->newest + 1);
        feed->newest++;
    }
    feed->has_read = false;
}

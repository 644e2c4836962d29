/* Streams two recordings through the checks, in constant memory. Reading the files and running
 * the checks are spread over the cores, and the result is the same as on one. */
#ifndef SKORO_VERDICT_RUN_CHECKS_H
#define SKORO_VERDICT_RUN_CHECKS_H

#include "monitor/files/input/recording.h"
#include "outcome.h"

/* A recording as a chain of blocks, so that the next block can be read while others are
 * checked. */

enum { FEED_BLOCKS = 3 };

typedef struct {
    Recording *recording;
    RowBlock ring[FEED_BLOCKS];
    size_t oldest, newest; /* the ends of the chain, counted from the file's first block */
    bool has_read;         /* the block after the newest has been read, but not linked */
    Problem problem;       /* set if the chain ends in an error */
} Feed;

/* Returns the first block. */
const RowBlock *feed_start(Feed *feed, Recording *recording);
void feed_free(Feed *feed);

/* Releases the blocks that the cursor has passed, and returns whether to read another. */
bool feed_wants_block(Feed *feed, RowCursor *row_cursor);

/* This touches nothing that a cursor can reach, so it may run beside the workers. */
void feed_read(Feed *feed);
void feed_link(Feed *feed);

typedef struct {
    bool allows_partial;
    bool is_strict;   /* every signal of the reference must be compared, or ignored */
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Runs the checks on the recordings, from where those stand. The outcomes get no verdict yet.
 * Call outcomes_free whatever the result. */
bool run_checks(Outcomes *outcomes, Comparison *comparison, const BoundCheck *const *checks,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem);

#endif

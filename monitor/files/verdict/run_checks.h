/* Runs checks on two recordings, spread over the cores. */
#ifndef SKORO_VERDICT_RUN_CHECKS_H
#define SKORO_VERDICT_RUN_CHECKS_H

#include "monitor/files/input/recording.h"
#include "outcome.h"

/* A recording as a chain of blocks, of which the next is read while the others are played. */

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

typedef struct {
    bool allows_partial;
    bool is_strict;   /* every signal of the reference must be compared, or ignored */
    bool stops_early; /* at the first violation, when only the verdict is wanted */
} CheckingOptions;

/* Plays the recordings from where they are to these checks, whose outcomes then await their
 * verdicts. Call outcomes_free whatever the result. */
bool run_checks(Outcomes *outcomes, Comparison *comparison, const BoundCheck *const *checks,
                size_t count, CheckingOptions options, Progress *progress, Problem *problem);

#endif

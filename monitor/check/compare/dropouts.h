/* The dropouts of one run that wait for the other side. A periodic signal that stays away is a gap,
 * unless it does so on both sides alike, as when a whole rig pauses. losses.h resolves the list.
 * Times are the run's own. */
#ifndef SKORO_COMPARE_DROPOUTS_H
#define SKORO_COMPARE_DROPOUTS_H

#include "monitor/check/signals/joiner_setup.h"

/* The signal of a dropout that stands for a gap in the whole stream. */
static const size_t EVERY_SIGNAL = SIZE_MAX;

typedef struct {
    Dropout dropout;
    const char *name; /* of the stream's signal; it outlives the check */
    double due_at; /* by this time the other side has found a dropout of its own, if it has one */
    bool is_loss;  /* otherwise it is resolved, or can only excuse the other side's */
} PendingDropout;

/* Zero is a valid empty list. */
typedef struct {
    PendingDropout *items;
    size_t count;
} Dropouts;

void dropouts_free(Dropouts *dropouts);

/* Returns false if too many wait. */
bool dropouts_add(Dropouts *dropouts, PendingDropout added);

/* Whether the list has a dropout of the same signal that covers this one, to within a time
 * tolerance and the two periods. A dropout of a condition, which the other side need not have, is
 * covered by that of any signal. */
bool dropouts_cover(const Dropouts *dropouts, Dropout dropout, double max_lag,
                    bool is_of_condition);

/* Forgets the resolved dropouts that were due before this time. */
void dropouts_drop_before(Dropouts *dropouts, double time);

#endif

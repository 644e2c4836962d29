/* Plays two recordings to some of the checks. Lanes share only what they read, and go the same way
 * through it: run by run and in time order, the reference first on a tie. */
#ifndef SKORO_LANE_H
#define SKORO_LANE_H

#include "monitor/check/check_group.h"
#include "outcome_notes.h"

typedef struct {
    _Alignas(64) Playhead playheads[2]; /* in no cache line with another lane */
    const Comparison *comparison;
    size_t run_numbers[2]; /* that the timelines are in */
    Timeline *timelines[2];
    CheckGroup sides[2]; /* each has every check with a signal in both files */
    OutcomeNotes **notes;
    size_t note_count;
} Lane;

void lane_init(Lane *lane, const Comparison *comparison, const RowBlock *const first_blocks[2]);

bool lane_add_check(Lane *lane, const Wiring *wiring, Outcome *outcome, bool allows_partial,
                    Problem *problem);

/* Whether the rows that are read tell which is next. */
bool lane_can_play(Lane *lane);

/* Plays while it can; or, if it `stops_early`, until a little after a violation. */
void lane_play(Lane *lane, bool stops_early, Progress *progress);

bool lane_has_violation(const Lane *lane);

/* Judges what is left at the end of the recordings. */
void lane_finish(Lane *lane);

/* Completes each outcome, and frees the lane. */
void lane_conclude(Lane *lane);

#endif

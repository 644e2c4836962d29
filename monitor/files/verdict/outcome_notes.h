/* Notes in its outcome what one check says of two recordings, with the remedies that files have. */
#ifndef SKORO_VERDICT_OUTCOME_NOTES_H
#define SKORO_VERDICT_OUTCOME_NOTES_H

#include "monitor/check/check.h"
#include "outcome.h"

typedef struct OutcomeNotes OutcomeNotes;

/* Starts the outcome. */
OutcomeNotes *outcome_notes_create(Outcome *outcome, const Comparison *comparison,
                                   const BoundCheck *bound, const RowCursor row_cursors[2],
                                   bool allows_partial);
void outcome_notes_destroy(OutcomeNotes *notes);

CheckListener outcome_notes_listener(OutcomeNotes *notes);
bool outcome_notes_have_violation(const OutcomeNotes *notes);

/* Adds what only the end shows, once the check has finished. */
void outcome_notes_conclude(OutcomeNotes *notes);

#endif

/* The listener of a check that runs on files. It records the check's events and run reports in
 * an Outcome, and adds the line numbers and the command-line remedies that the check does not
 * know. */
#ifndef SKORO_VERDICT_OUTCOME_NOTES_H
#define SKORO_VERDICT_OUTCOME_NOTES_H

#include "monitor/check/check.h"
#include "outcome.h"

typedef struct OutcomeNotes OutcomeNotes;

/* Initialises the outcome. The cursors supply the line numbers, and must outlive the notes. */
OutcomeNotes *outcome_notes_create(Outcome *outcome, const Comparison *comparison,
                                   const BoundCheck *bound, const RowCursor cursors[2],
                                   bool allows_partial);
void outcome_notes_destroy(OutcomeNotes *notes);

CheckListener outcome_notes_listener(OutcomeNotes *notes);
bool outcome_notes_have_violation(const OutcomeNotes *notes);

/* Adds the reasons for an incomplete verdict that are known only at the end. Call it after the
 * check has finished. */
void outcome_notes_conclude(OutcomeNotes *notes);

#endif

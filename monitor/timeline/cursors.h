/* Records how far a stream has got in its run, and learns its usual step and how its seq counts.
 * The timeline advances the cursors with each accepted sample, and every rule about timestamps
 * reads them.
 *
 * The front cursor follows the stream as a whole. It also serves every signal until a sample lacks
 * one, so a complete sample updates one cursor however many signals it has. From then on, each
 * signal has a cursor of its own. */
#ifndef SKORO_CURSORS_H
#define SKORO_CURSORS_H

#include "adapters/sample/sample.h"
#include "adapters/saved_state.h"
#include "step_history.h"

typedef struct {
    double first, time;  /* of the first and the latest sample in this run; NaN before the first */
    double step;         /* the usual step: the longest of the recent steps, or 0 if unknown */
    uint64_t steady;     /* how many steps in a row were close to the usual step */
    uint64_t timestamps; /* how many distinct timestamps this run has had */
    double advanced_at;  /* when `time` last rose, on the caller's clock */
    uint64_t serial;     /* the Arrival.serial of the sample at which `time` last rose */

    bool has_seq;
    int64_t seq;          /* of the latest sample that had one */
    uint64_t min_advance; /* the smallest rise of seq so far, or 0 */
    uint64_t seq_step;    /* `min_advance` if that is 1 or has been seen twice, and otherwise 0 */
    uint64_t skips;       /* how often the front's seq had skipped by this cursor's latest sample */
    bool has_shared_seq;  /* seq has skipped within one usual step, so other signals use it too */
    unsigned seq_rises;   /* how often seq has risen in a row; stops counting once seq is trusted */

    StepHistory history; /* of this run; it is not saved, so a successor begins its own */
} Cursor;

/* A step of more than this many usual steps is a jump, which later samples may have to confirm. */
enum { STEPS_IN_JUMP = 4 };

typedef struct Cursors Cursors;

/* `on_change` has a flag for each signal, and must outlive the cursors. */
Cursors *cursors_create(size_t signals, const bool *on_change);
void cursors_destroy(Cursors *cursors);

/* Forgets the times. What was learnt about steps and seq carries over to the new run. */
void cursors_begin_run(Cursors *cursors);

/* Moves each cursor that is past `time` back to it, and forgets that cursor's step and seq. */
void cursors_set_back(Cursors *cursors, double time);

/* The cursor of the stream as a whole. */
const Cursor *cursors_front(const Cursors *cursors);

const Cursor *cursors_of_signal(const Cursors *cursors, size_t signal);

/* The cursor that has got furthest among those of the sample's signals. */
const Cursor *cursors_of_sample(const Cursors *cursors, const Sample *sample);

/* Whether the sample is a change: it has signals, and all of them are sent on change. */
bool cursors_is_change(const Cursors *cursors, const Sample *sample);

/* Whether every signal of the sample already has this time and this value. Two samples with one
 * time are a jump in value, so a sample without seq may also repeat the first of those two. */
bool cursors_is_repeat(const Cursors *cursors, const Sample *sample, double time);

/* Records an accepted sample. Without `moves_front`, the front cursor takes only the sample's
 * seq. */
void cursors_advance(Cursors *cursors, const Sample *sample, double time, double now,
                     uint64_t serial, bool moves_front);

/* Records the seq of a rejected sample, so that the next sample does not look like a loss. */
void cursors_note_seq(Cursors *cursors, const Sample *sample);

void cursors_serialize(Cursors *cursors, SavedState *saved);

/* Each signal's last value. It is meaningless for a signal that has never been received. */
const double *cursors_values(const Cursors *cursors);

/* A seq is trusted once it has risen twice in a row. A seq that is always 0, or the same for a
 * whole batch, says nothing about a sample. */
static inline bool cursor_trusts_seq(const Cursor *cursor, const Sample *sample)
{
    return sample->has_seq && cursor->seq_rises >= 2;
}

/* By how much the sample's seq exceeds the cursor's. It is 0 if seq does not rise, or is
 * missing. */
static inline uint64_t cursor_seq_advance(const Cursor *cursor, const Sample *sample)
{
    bool rises = sample->has_seq && cursor->has_seq && sample->seq > cursor->seq;
    return rises ? (uint64_t)sample->seq - (uint64_t)cursor->seq : 0;
}

/* Whether the samples come at a fixed rate, so that a longer step is unusual. */
static inline bool cursor_is_steady(const Cursor *cursor)
{
    return cursor->steady >= RECENT_STEPS;
}

/* The median of the recent steps, or 0 if unknown. Unlike the usual step, a pause does not lengthen
 * it. */
static inline double cursor_median_step(const Cursor *cursor)
{
    return fmin(cursor->step, step_history_median(&cursor->history));
}

#endif

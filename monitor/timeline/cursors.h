/* How far each signal of a stream has got in its run. Signals that always come together share one
 * cursor, so that a whole sample costs the same however many it has. */
#ifndef SKORO_CURSORS_H
#define SKORO_CURSORS_H

#include "adapters/sample/sample.h"
#include "adapters/saved_state.h"

typedef struct {
    double first, time;  /* NaN until it is heard in this run */
    double step;         /* the longest recent one, or 0 */
    uint64_t steady;     /* the steps in a row that were alike */
    uint64_t timestamps; /* the distinct ones in this run */
    double advanced_at;  /* when its time last rose */
    bool has_seq;
    int64_t seq;
    uint64_t min_advance, seq_step; /* the second is that, once it has been seen twice; or else 0 */
    uint64_t skips;      /* how often the whole stream's seq had skipped when it was last heard */
    bool has_shared_seq; /* it has skipped within a usual step, so other signals count on it too */
    unsigned seq_rises;  /* in a row, until seq is trusted */
} Cursor;

/* A step of more than so many usual ones is not believed on its own. */
enum { STEPS_IN_JUMP = 4 };

typedef struct Cursors Cursors;

/* `on_change` has a flag for each signal, and must outlive the cursors. */
Cursors *cursors_create(size_t signals, const bool *on_change);
void cursors_destroy(Cursors *cursors);

/* Steps and seqs carry over, and times start afresh. */
void cursors_begin_run(Cursors *cursors);

/* Takes back all that came after `time`. */
void cursors_set_back(Cursors *cursors, double time);

/* The cursor of the stream as a whole. */
const Cursor *cursors_front(const Cursors *cursors);

const Cursor *cursors_of_signal(const Cursors *cursors, size_t signal);

/* Of the sample's signals, the one that has got furthest. */
const Cursor *cursors_of_sample(const Cursors *cursors, const Sample *sample);

/* Whether the sample has signals, and all of them are sent on change. */
bool cursors_is_change(const Cursors *cursors, const Sample *sample);

/* Whether every signal of the sample has this very time and value already; or, if there is no seq
 * to tell, had them just before a jump. */
bool cursors_is_repeat(const Cursors *cursors, const Sample *sample, double time);

/* Unless it `leads`, the sample leaves the time of the stream as a whole where it is. */
void cursors_advance(Cursors *cursors, const Sample *sample, double time, double now,
                     bool moves_front);

/* For a sample that is dropped, but whose seq is no loss. */
void cursors_note_seq(Cursors *cursors, const Sample *sample);

void cursors_serialize(Cursors *cursors, SavedState *saved);

/* Each signal's last value. It is of no use for one that has never been heard. */
const double *cursors_values(const Cursors *cursors);

/* A seq that is always 0, or the same for a whole batch, says nothing about a sample. */
static inline bool cursor_trusts_seq(const Cursor *cursor, const Sample *sample)
{
    return sample->has_seq && cursor->seq_rises >= 2;
}

static inline uint64_t cursor_seq_advance(const Cursor *cursor, const Sample *sample)
{
    bool rises = sample->has_seq && cursor->has_seq && sample->seq > cursor->seq;
    return rises ? (uint64_t)sample->seq - (uint64_t)cursor->seq : 0;
}

static inline bool cursor_is_steady(const Cursor *cursor)
{
    return cursor->steady >= 8;
}

#endif

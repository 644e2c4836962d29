/* While an alarm is up, the match dies again and again for the signal that is to blame, and would
 * hide a second fault. This watches the signals that have not been blamed yet. */
#ifndef SKORO_SURVIVORS_H
#define SKORO_SURVIVORS_H

#include "skoro/analysis.h"

/* Past this many, the rig is simply broken, and more news of it helps nobody. */
enum { MOST_EXCLUDED = 16 };

/* The signals that have failed on one sample. The first is the most to blame. */
typedef struct {
    SkoroBlame items[MOST_EXCLUDED + 1];
    size_t count;
} Blames;

typedef struct Survivors Survivors;

/* Null without memory. `lean` is the check's. */
Survivors *survivors_create(const SkoroOptions *options, double lean);
void survivors_destroy(Survivors *survivors);

/* Stops watching the last signal blamed, and starts afresh on what `history` holds since `from`.
 * Each that fails in that is added, and no longer watched either. */
void survivors_exclude(Survivors *survivors, Blames *blames, const SkoroMonitor *history,
                       double from);

/* The same for a signal that was blamed long ago. What else fails in the history was too. */
void survivors_pass_over(Survivors *survivors, size_t signal, const SkoroMonitor *history,
                         double from);

/* True, with the blame, if a signal fails. It must then be excluded. */
bool survivors_push(Survivors *survivors, SkoroSide side, double time, const double *values,
                    SkoroBlame *blame);

void survivors_forget(Survivors *survivors, SkoroSide side);

/* As skoro_monitor_work. Takes null. */
uint64_t survivors_work(const Survivors *survivors);

#endif

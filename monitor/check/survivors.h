/* While an alarm is up, the match dies again and again for the signal that is to blame, and would
 * hide a second fault. This watches the signals that have not been blamed yet. */
#ifndef SKORO_SURVIVORS_H
#define SKORO_SURVIVORS_H

#include "skoro/skoro.h"

typedef struct Survivors Survivors;

/* Null without memory. */
Survivors *survivors_create(const SkoroOptions *options);
void survivors_destroy(Survivors *survivors);

/* Stops watching a signal, and starts afresh on what `history` holds since `from`. True, with the
 * blame, if another signal fails in that. */
bool survivors_exclude(Survivors *survivors, size_t signal, const SkoroMonitor *history,
                       double from, SkoroBlame *blame);

/* True, with the blame, if a signal fails. It must then be excluded. */
bool survivors_push(Survivors *survivors, SkoroSide side, double time, const double *values,
                    SkoroBlame *blame);

void survivors_forget(Survivors *survivors, SkoroSide side);

#endif

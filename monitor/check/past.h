/* The rows of a run that the matcher has forgotten at holes and conditions, for its pictures. */
#ifndef SKORO_PAST_H
#define SKORO_PAST_H

#include "snapshot.h"

typedef struct Past Past;

/* It keeps a horizon of each side, in at most that side's buffer of rows. */
Past *past_create(const CheckConfig *config, const size_t buffers[2]);

/* These take null. */
void past_destroy(Past *past);
void past_clear(Past *past);

/* Just before the monitor forgets the side. `breaks` says that no line leads on. */
void past_keep(Past *past, const SkoroMonitor *monitor, SkoroSide side, bool breaks);

/* Puts what it has of a span in front of the snapshot's rows. */
void past_prepend(const Past *past, Span span, Snapshot *snapshot);

#endif

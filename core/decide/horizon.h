/* Bounds a monitor's memory. When a side's store is full, the vertices older than the horizon are
 * dropped, and the store grows only if that is not enough. */
#ifndef SKORO_DECIDE_HORIZON_H
#define SKORO_DECIDE_HORIZON_H

#include "match.h"

/* Makes room for `samples` more on one side. Returns SKORO_ERROR_OVERRUN if the side's buffer is
 * full of samples that still wait for the other side. */
SkoroError horizon_make_room(SkoroMonitor *monitor, SkoroSide side, size_t samples);

#endif

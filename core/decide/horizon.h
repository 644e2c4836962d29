/* What a monitor keeps of the past. */
#ifndef SKORO_DECIDE_HORIZON_H
#define SKORO_DECIDE_HORIZON_H

#include "match.h"

/* Drops what the horizon no longer needs, or grows, so that `samples` more fit. */
SkoroError horizon_make_room(SkoroMonitor *monitor, SkoroSide side, size_t samples);

#endif

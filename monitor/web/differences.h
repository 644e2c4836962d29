/* Computes the two plots that the page draws under each signal: the difference that remains between
 * the sides after retiming, and the lag that fits best. Each signal is retimed alone, in short
 * pieces. The result is only for display, and decides nothing. */
#ifndef SKORO_DIFFERENCES_H
#define SKORO_DIFFERENCES_H

#include "monitor/check/storage/snapshot.h"

/* Appends to two traces of one value each, in the system's time. Uncompared spans get no rows.
 * `lags` also gets none where the signal shows no lag within `lag_range`. */
void differences_find(const Snapshot *snapshot, size_t signal, double lag_range, Trace *differences,
                      Trace *lags);

#endif

/* The rows of a run that the matcher has forgotten at holes and conditions, for its pictures. */
#ifndef SKORO_STORAGE_PLOT_HISTORY_H
#define SKORO_STORAGE_PLOT_HISTORY_H

#include "snapshot.h"

typedef struct PlotHistory PlotHistory;

/* It keeps a horizon of each side, in at most that side's buffer of rows. */
PlotHistory *plot_history_create(const CheckConfig *config, const size_t buffers[2]);

/* These take null. */
void plot_history_destroy(PlotHistory *history);
void plot_history_clear(PlotHistory *history);

/* Just before the monitor forgets the side. `breaks` says that no line leads on. */
void plot_history_keep(PlotHistory *history, const SkoroMonitor *monitor, SkoroSide side,
                       bool breaks);

/* Puts what it has of a span in front of the snapshot's rows. */
void plot_history_prepend(const PlotHistory *history, Span span, Snapshot *snapshot);

#endif

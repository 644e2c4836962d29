/* The earlier rows of the current run, kept for plots. The matcher makes libskoro forget a side at
 * each gap and at each edge of a condition, but a plot should still show what came before.
 *
 * A history is null if nobody wants plots, and every function accepts that. */
#ifndef SKORO_STORAGE_PLOT_HISTORY_H
#define SKORO_STORAGE_PLOT_HISTORY_H

#include "snapshot.h"

typedef struct PlotHistory PlotHistory;

/* The history keeps a horizon of each side, in at most that side's buffer of rows. */
PlotHistory *plot_history_create(const CheckConfig *config, const size_t buffers[2]);

void plot_history_destroy(PlotHistory *history);
void plot_history_clear(PlotHistory *history);

/* Copies the side's rows. Call it just before `monitor` forgets them. `breaks` says that the plot
 * must draw no line from the last of them to the next row. */
void plot_history_keep(PlotHistory *history, const SkoroMonitor *monitor, SkoroSide side,
                       bool breaks);

/* Puts the history's rows within the span in front of the snapshot's rows. */
void plot_history_prepend(const PlotHistory *history, Span span, Snapshot *snapshot);

#endif

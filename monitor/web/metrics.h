/* The metrics that /metrics serves to Prometheus; docs/dashboard.md lists them. They are written
 * from a StatusTable, which is a copy, so this runs on an HTTP thread without delaying the loop. */
#ifndef SKORO_METRICS_H
#define SKORO_METRICS_H

#include "monitor/live/status_table.h"

void metrics_write(const StatusTable *table, Buffer *text);

#endif

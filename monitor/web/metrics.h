#ifndef SKORO_METRICS_H
#define SKORO_METRICS_H

#include "monitor/live/status_table.h"

/* In Prometheus's text format. */
void metrics_write(const StatusTable *status_table, Buffer *text);

#endif

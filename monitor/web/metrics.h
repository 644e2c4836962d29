#ifndef SKORO_METRICS_H
#define SKORO_METRICS_H

#include "monitor/live/readout.h"

/* In Prometheus's text format. */
void metrics_write(const StatusTable *status_table, Buffer *text);

#endif

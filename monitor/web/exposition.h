/* Writes Prometheus's text exposition format. Begin a metric family, and then add all its samples
 * before beginning the next. */
#ifndef SKORO_EXPOSITION_H
#define SKORO_EXPOSITION_H

#include "adapters/base/buffer.h"

/* Pairs of a name and a value, ending with a null name. A label with a null value is left out. */
#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    Buffer *text;
    const char *name;
} MetricFamily;

/* Writes the HELP and TYPE lines. The name gets the prefix skoro_. A name that ends in _total is a
 * counter, and any other is a gauge. */
MetricFamily metric_begin_family(Buffer *text, const char *name, const char *help);

/* The labels may be null. */
void metric_add_sample(MetricFamily family, const char *const *labels, double value);

#endif

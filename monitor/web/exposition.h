/* Prometheus's text format. */
#ifndef SKORO_EXPOSITION_H
#define SKORO_EXPOSITION_H

#include "adapters/base/buffer.h"

/* Pairs of a name and a value, ending with a null name. A label with a null value is left out. */
#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    Buffer *text;
    const char *name;
} Family;

/* It puts skoro_ before the name. One that ends with _total is a counter. */
Family begin_family(Buffer *text, const char *name, const char *help);

/* The labels may be null. */
void add_sample(Family family, const char *const *labels, double value);

#endif

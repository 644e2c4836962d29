/* What one run of a program costs. */
#ifndef SKORO_BENCH_USAGE_H
#define SKORO_BENCH_USAGE_H

typedef struct {
    double seconds, processor_seconds, mib;
} Usage;

/* The least of three runs, or just one if that takes long. Each must exit with `status`. */
Usage min_usage(const char *const *words, int status);

#endif

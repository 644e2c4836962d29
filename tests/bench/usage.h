/* Runs a program, and measures its wall-clock time, its processor time and its peak memory. */
#ifndef SKORO_BENCH_USAGE_H
#define SKORO_BENCH_USAGE_H

typedef struct {
    double seconds, processor_seconds, mib;
} Usage;

/* Returns the medians of three runs. `words` is the command line, ending in null. Each run must
 * exit with `status`. */
Usage median_usage(const char *const *words, int status);

#endif

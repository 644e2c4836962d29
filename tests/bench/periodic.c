/* The section `periodic`. It measures the processor time of the commands on periodic signals at a
 * wrong frequency, relative to `check --quiet` on a calm pair. Each period within the time
 * tolerance is another path to try, which makes these hard. */
#include <math.h>

#include "bench.h"
#include "usage.h"
#include "workloads.h"

enum { ROWS = 20 * WORKLOAD_RATE };

typedef struct {
    double json, distance;
} Costs;

static void write_pair(char *const paths[2], Waveform waveform, double pitch, uint64_t seed,
                       size_t rows)
{
    Pair *pair = periodic_pair(waveform, pitch, seed, rows);
    for (SkoroSide side = 0; side < 2; side++)
        workload_write_csv(paths[side], pair->traces[side], pair->options.signal_count);
    pair_destroy(pair);
}

#define SECONDS(command, style, status)                                                            \
    median_usage((const char *[]){program, command, paths[0], paths[1], "--tolerance", "1",        \
                                  "--time-tolerance", "100ms", style, NULL},                       \
                 status)                                                                           \
        .processor_seconds

/* Prints one line, and returns its worst ratios. */
static Costs measure(const char *program, char *const paths[2], double pitch, uint64_t seed,
                     size_t rows)
{
    write_pair(paths, WAVEFORM_CALM, pitch, seed, rows);
    double calm = SECONDS("check", "--quiet", 0);
    printf("%8zu %6.2f %8.3f", rows, pitch, calm);
    Costs worst = {0, 0};
    for (Waveform waveform = WAVEFORM_PWM; waveform < WAVEFORMS; waveform++) {
        write_pair(paths, waveform, pitch, seed, rows);
        Costs costs = {SECONDS("check", "--json", 1) / calm,
                       SECONDS("distance", "--json", 0) / calm};
        printf(" %7.1f /%5.1f", costs.json, costs.distance);
        worst = (Costs){fmax(worst.json, costs.json), fmax(worst.distance, costs.distance)};
    }
    putchar('\n');
    return worst;
}

void bench_periodic(const char *program)
{
    static const double PITCHES[] = {1, 0.6, 0.83, 1.2, 1.37, 2.1};
    char *paths[2] = {scratch_path("reference.csv"), scratch_path("system.csv")};
    printf("check --json / distance, against --quiet on the calm pair\n%8s %6s %8s", "rows",
           "pitch", "seconds");
    for (Waveform waveform = WAVEFORM_PWM; waveform < WAVEFORMS; waveform++)
        printf(" %14s", WAVEFORM_NAMES[waveform]);
    putchar('\n');
    Costs worst = {0, 0};
    for (size_t k = 0; k < COUNT_OF(PITCHES); k++) {
        Costs costs = measure(program, paths, PITCHES[k], k + 1, ROWS);
        worst = (Costs){fmax(worst.json, costs.json), fmax(worst.distance, costs.distance)};
    }
    measure(program, paths, 1, 1, 10 * (size_t)ROWS);
    report_target("the worst `check --json` on 20 s", worst.json, "at most", 10);
    report_target("the worst `distance` on 20 s", worst.distance, "at most", 10);
    free(paths[0]);
    free(paths[1]);
}

/* The commands on good and failing runs, in processor time, against `check --quiet` on a good one.
 */
#include <math.h>

#include "bench.h"
#include "usage.h"
#include "workloads.h"

enum { ROWS = 30 * WORKLOAD_RATE };

typedef enum { JSON_GOOD, JSON_BAD, DISTANCE, TUNE, FIGURES } Figure;

static const struct {
    const char *what;
    double target;
} TARGETS[FIGURES] = {{"the worst `check --json` on a good run", 5},
                      {"the worst `check --json` on a failing run", 15},
                      {"the worst `distance`", 40},
                      {"the worst `tune` with two good runs, for each signal", 40}};

typedef struct {
    const char *program, *norm;
    char *paths[TAKES], *tolerance;
} Trial;

static void write_trace(const char *path, SkoroTrace trace, size_t signals)
{
    FILE *file = fopen(path, "w");
    if (!file)
        die("cannot write %s", path);
    fputs("t", file);
    for (size_t k = 0; k < signals; k++)
        fprintf(file, ",x%zu", k);
    for (size_t row = 0; row < trace.count; row++) {
        fprintf(file, "\n%.4f", trace.times[row]);
        for (size_t k = 0; k < signals; k++)
            fprintf(file, ",%.4f", trace.values[row * signals + k]);
    }
    fputs("\n", file);
    fclose(file);
}

static Trial write_takes(const char *program, const Workload *workload)
{
    Trial trial = {program, NORM_NAMES[workload->norm], {NULL}, NULL};
    for (Take take = 0; take < TAKES; take++) {
        Pair *pair = workload_pair(workload, take, ROWS);
        trial.paths[take] = scratch_path(TAKE_NAMES[take]);
        write_trace(trial.paths[take], pair->traces[SKORO_SYSTEM], workload->signals);
        if (take == TAKE_MODEL)
            trial.tolerance = string_print("%g", pair->signals[0].tolerance);
        pair_destroy(pair);
    }
    return trial;
}

static double time_command(const Trial *trial, const char *command, Take take, const char *style)
{
    const char *words[] = {trial->program,     command,       trial->paths[0],
                           trial->paths[take], "--tolerance", trial->tolerance,
                           "--time-tolerance", "100ms",       "--norm",
                           trial->norm,        style,         NULL};
    bool violates = take >= TAKE_BIAS && strcmp(command, "check") == 0;
    return least_usage(words, violates).processor_seconds;
}

static void measure(const char *program, const Workload *workload, double worst[FIGURES])
{
    static const Take COMPARED[] = {TAKE_GOOD, TAKE_BIAS, TAKE_NOISY};
    Trial trial = write_takes(program, workload);
    double quiet = time_command(&trial, "check", TAKE_GOOD, "--quiet");
    printf("%-22s %7.3f", workload->name, quiet);
    for (size_t k = 0; k < 2 * COUNT_OF(COMPARED); k++) {
        Take take = COMPARED[k % COUNT_OF(COMPARED)];
        Figure figure = k >= COUNT_OF(COMPARED) ? DISTANCE
                        : take == TAKE_GOOD     ? JSON_GOOD
                                                : JSON_BAD;
        double ratio =
            time_command(&trial, figure == DISTANCE ? "distance" : "check", take, "--json") / quiet;
        printf(" %7.1f", ratio);
        worst[figure] = fmax(worst[figure], ratio);
    }
    const char *tune[] = {program,
                          "tune",
                          trial.paths[TAKE_MODEL],
                          trial.paths[TAKE_GOOD],
                          trial.paths[TAKE_OTHER_GOOD],
                          NULL};
    double ratio = least_usage(tune, 0).processor_seconds / quiet / (double)workload->signals;
    printf(" %7.1f\n", ratio);
    worst[TUNE] = fmax(worst[TUNE], ratio);
    for (Take take = 0; take < TAKES; take++)
        free(trial.paths[take]);
    free(trial.tolerance);
}

void bench_faults(const char *program)
{
    printf("%-22s %7s %-23s %-23s\n", "", "--quiet", "   check --json", "   distance");
    printf("%-22s %7s %7s %7s %7s %7s %7s %7s %7s\n", "", "seconds", "good", "bias", "noisy",
           "good", "bias", "noisy", "tune");
    double worst[FIGURES] = {0};
    for (size_t k = 0; k < WORKLOAD_COUNT; k++)
        measure(program, &WORKLOADS[k], worst);
    for (Figure figure = 0; figure < FIGURES; figure++)
        report_target(TARGETS[figure].what, worst[figure], "at most", TARGETS[figure].target);
}

/* The section `faults`. It measures the processor time of the commands on good and failing runs,
 * relative to `check --quiet` on a good run. */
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
    char *paths[RUN_KINDS], *tolerance;
} RunFiles;

static RunFiles write_runs(const char *program, const Workload *workload)
{
    RunFiles files = {program, NORM_NAMES[workload->norm], {NULL}, NULL};
    for (RunKind kind = 0; kind < RUN_KINDS; kind++) {
        Pair *pair = workload_pair(workload, kind, ROWS);
        files.paths[kind] = scratch_path(RUN_KIND_NAMES[kind]);
        workload_write_csv(files.paths[kind], pair->traces[SKORO_SYSTEM], workload->signals);
        if (kind == RUN_KIND_MODEL)
            files.tolerance = string_print("%g", pair->signals[0].tolerance);
        pair_destroy(pair);
    }
    return files;
}

static double time_command(const RunFiles *files, const char *command, RunKind kind,
                           const char *style)
{
    const char *words[] = {files->program,     command,       files->paths[0],
                           files->paths[kind], "--tolerance", files->tolerance,
                           "--time-tolerance", "100ms",       "--norm",
                           files->norm,        style,         NULL};
    bool violates = kind >= RUN_KIND_BIAS && strcmp(command, "check") == 0;
    return median_usage(words, violates).processor_seconds;
}

static void measure(const char *program, const Workload *workload, double worst[FIGURES])
{
    static const RunKind COMPARED[] = {RUN_KIND_GOOD, RUN_KIND_BIAS, RUN_KIND_NOISY};
    RunFiles files = write_runs(program, workload);
    double quiet = time_command(&files, "check", RUN_KIND_GOOD, "--quiet");
    printf("%-22s %7.3f", workload->name, quiet);
    for (size_t k = 0; k < 2 * COUNT_OF(COMPARED); k++) {
        RunKind kind = COMPARED[k % COUNT_OF(COMPARED)];
        Figure figure = k >= COUNT_OF(COMPARED) ? DISTANCE
                        : kind == RUN_KIND_GOOD ? JSON_GOOD
                                                : JSON_BAD;
        double ratio =
            time_command(&files, figure == DISTANCE ? "distance" : "check", kind, "--json") / quiet;
        printf(" %7.1f", ratio);
        worst[figure] = fmax(worst[figure], ratio);
    }
    const char *tune[] = {program,
                          "tune",
                          files.paths[RUN_KIND_MODEL],
                          files.paths[RUN_KIND_GOOD],
                          files.paths[RUN_KIND_OTHER_GOOD],
                          NULL};
    double ratio = median_usage(tune, 0).processor_seconds / quiet / (double)workload->signals;
    printf(" %7.1f\n", ratio);
    worst[TUNE] = fmax(worst[TUNE], ratio);
    for (RunKind kind = 0; kind < RUN_KINDS; kind++)
        free(files.paths[kind]);
    free(files.tolerance);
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

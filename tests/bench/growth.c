/* The section `growth`. It runs `skoro check` on an input and on one ten times as large, to find
 * work that grows faster than the input. */
#include <math.h>

#include "adapters/base/buffer.h"
#include "bench.h"
#include "usage.h"
#include "workloads.h"

typedef struct {
    const char *program;
    char *paths[2], *config;
} Scratch;

/* The system is 3 ms late and a little noisy. The flag `on` changes ten times a second. */
static void write_waves(const Scratch *scratch, size_t rows, size_t rate, size_t signals)
{
    for (SkoroSide side = 0; side < 2; side++) {
        FILE *file = create_file(scratch->paths[side]);
        Random random = {side};
        fputs("t,on", file);
        for (size_t k = 0; k < signals; k++)
            fprintf(file, ",s%zu", k);
        for (size_t row = 0; row < rows; row++) {
            double time = (double)row / (double)rate;
            fprintf(file, "\n%.7f,%d", time, 10 * row / rate % 2 == 0);
            for (size_t k = 0; k < signals; k++)
                fprintf(file, ",%.5f",
                        50 * sin(6 * (time - 0.003 * (double)side) + (double)k) +
                            (double)side * random_between(&random, -0.1, 0.1));
        }
        fputs("\n", file);
        fclose(file);
    }
}

/* Takes the text, and frees it. */
static void write_config(const Scratch *scratch, Buffer *yaml)
{
    FILE *file = create_file(scratch->config);
    fputs(buffer_text(yaml), file);
    fclose(file);
    buffer_free(yaml);
}

#define CHECK(status, ...)                                                                         \
    median_usage((const char *[]){scratch->program, "check", scratch->paths[0], scratch->paths[1], \
                                  __VA_ARGS__, NULL},                                              \
                 status)                                                                           \
        .processor_seconds

#define TOLERANCES(time) "--tolerance", "1", "--time-tolerance", time

static double rows_with_condition(const Scratch *scratch, size_t count)
{
    write_waves(scratch, count, 1000, 1);
    return CHECK(0, TOLERANCES("50ms"), "--signals", "s0", "--when", "on");
}

static double rate_with_condition(const Scratch *scratch, size_t count)
{
    write_waves(scratch, 4 * count, count, 1);
    return CHECK(0, TOLERANCES("50ms"), "--signals", "s0", "--when", "on");
}

static double signals_with_each(const Scratch *scratch, size_t count)
{
    write_waves(scratch, 300, 1000, count);
    return CHECK(0, TOLERANCES("10ms"), "--each");
}

static double checks(const Scratch *scratch, size_t count)
{
    write_waves(scratch, 300, 1000, count);
    Buffer yaml = {0};
    buffer_add_text(&yaml, "checks:\n");
    for (size_t k = 0; k < count; k++)
        buffer_print(&yaml, "- {name: c%zu, signals: {s%zu: 1}, time_tolerance: 10ms}\n", k, k);
    write_config(scratch, &yaml);
    return CHECK(0, "--config", scratch->config);
}

static double chained_formulas(const Scratch *scratch, size_t count)
{
    write_waves(scratch, 40000, 1000, 1);
    Buffer yaml = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        buffer_print(&yaml, "%s:\n  derive:\n    d0: s0 + 1\n", side ? "system" : "reference");
        for (size_t k = 1; k < count; k++)
            buffer_print(&yaml, "    d%zu: d%zu + 1\n", k, k - 1);
    }
    buffer_add_text(&yaml, "checks:\n- time_tolerance: 10ms\n  signals:\n");
    for (size_t k = 0; k < count; k++)
        buffer_print(&yaml, "    d%zu: 1\n", k);
    write_config(scratch, &yaml);
    return CHECK(0, "--config", scratch->config, "--quiet");
}

static double rate_with_smoothing(const Scratch *scratch, size_t count)
{
    write_waves(scratch, count, count, 1);
    return CHECK(0, TOLERANCES("10ms"), "--signals", "s0", "--smooth", "200ms", "--quiet");
}

static double rows_of_pwm(const Scratch *scratch, size_t count)
{
    Pair *pair = periodic_pair(WAVEFORM_PWM, 1, 1, count);
    for (SkoroSide side = 0; side < 2; side++)
        workload_write_csv(scratch->paths[side], pair->traces[side], 1);
    pair_destroy(pair);
    return CHECK(1, TOLERANCES("100ms"), "--json");
}

void bench_growth(const char *program)
{
    static const struct {
        const char *what;
        double (*seconds)(const Scratch *scratch, size_t count);
        size_t count;
    } CASES[] = {{"rows with `when`", rows_with_condition, 40000},
                 {"samples a second with `when`", rate_with_condition, 10000},
                 {"signals with --each", signals_with_each, 400},
                 {"checks", checks, 400},
                 {"chained formulas", chained_formulas, 20},
                 {"samples a second with `smooth`", rate_with_smoothing, 30000},
                 {"rows of PWM", rows_of_pwm, 200000}};
    Scratch scratch = {program,
                       {scratch_path("reference.csv"), scratch_path("system.csv")},
                       scratch_path("config.yaml")};
    for (size_t k = 0; k < COUNT_OF(CASES); k++) {
        double few = CASES[k].seconds(&scratch, CASES[k].count);
        char *what = string_print("ten times %zu %s (%.2f s)", CASES[k].count, CASES[k].what, few);
        report_target(what, CASES[k].seconds(&scratch, 10 * CASES[k].count) / few, "at most", 15);
        free(what);
    }
    free(scratch.paths[0]);
    free(scratch.paths[1]);
    free(scratch.config);
}

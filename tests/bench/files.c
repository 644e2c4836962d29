/* The sections `files` and `intent`. The first compares `skoro check` with mawk on the same CSV
 * files. The second measures what formulas, conditions, smoothing and similar options add. */
#include <math.h>

#include "bench.h"
#include "usage.h"

/* Samples at 10 kHz. The system has noise and a lag of up to 7 ms. Most programs write 17
 * `digits`. */
static void write_recording(const char *path, SkoroSide side, size_t rows, int signals, int digits)
{
    FILE *file = create_file(path);
    Random random = {side};
    fputs("t", file);
    for (int k = 0; k < signals; k++)
        fprintf(file, ",s%d", k);
    for (size_t row = 0; row < rows; row++) {
        double time = (double)row / 1e4, then = time - (double)side * 0.007 * sin(2 * M_PI * time);
        fprintf(file, "\n%.4f", time);
        for (int k = 0; k < signals; k++)
            fprintf(file, ",%.*g", digits,
                    10 * sin((30 + k) * then + k) +
                        (double)side * random_between(&random, -0.3, 0.3));
    }
    fputs("\n", file);
    fclose(file);
}

#define CHECK(...)                                                                                 \
    median_usage((const char *[]){program, "check", paths[0], paths[1], "--tolerance", "1",        \
                                  "--time-tolerance", "10ms", __VA_ARGS__, NULL},                  \
                 0)

static void compare(const char *program, char *const paths[2], int signals, int digits)
{
    double bounded[2];
    for (size_t k = 0; k < 2; k++) {
        for (SkoroSide side = 0; side < 2; side++)
            write_recording(paths[side], side, k == 0 ? 100000 : 1000000, signals, digits);
        bounded[k] = CHECK("--quiet", "--horizon", "1s").mib;
    }
    Usage awk = median_usage((const char *[]){"mawk", "-F,", "{ sum += $2 } END { print sum }",
                                              paths[0], paths[1], NULL},
                             0);
    Usage quiet = CHECK("--quiet"), json = CHECK("--json");
    printf("%d signals of %d digits: mawk %.2f s, --quiet %.2f s, --json %.2f s; with a horizon, "
           "%.1f MiB at 100,000 rows and %.1f at a million\n",
           signals, digits, awk.seconds, quiet.seconds, json.seconds, bounded[0], bounded[1]);
    report_target("--quiet against mawk", quiet.seconds / awk.seconds, "at most", 0.5);
    report_target("--json against --quiet", json.seconds / quiet.seconds, "at most", 5);
    Usage each = CHECK("--json", "--each");
    printf("  cores kept busy: %.1f by --quiet, %.1f by --json --each\n",
           quiet.processor_seconds / quiet.seconds, each.processor_seconds / each.seconds);
}

void bench_files(const char *program)
{
    char *paths[2] = {scratch_path("reference.csv"), scratch_path("system.csv")};
    compare(program, paths, 1, 6);
    compare(program, paths, 1, 17);
    compare(program, paths, 8, 6);
    free(paths[0]);
    free(paths[1]);
}

void bench_intent(const char *program)
{
    static const char *const OPTIONS[][2] = {
        {"--system-derive", "s0=s0 * 1.001 + 0.001 * s0^2 / 10"},
        {"--when", "s0 > -9"},
        {"--smooth", "1ms"},
        {"--smooth", "20ms"},
        {"--late", "12ms"},
        {"--align", "20ms"}};
    char *paths[2] = {scratch_path("reference.csv"), scratch_path("system.csv")};
    for (SkoroSide side = 0; side < 2; side++)
        write_recording(paths[side], side, 1000000, 8, 6);
    double plain = CHECK("--quiet").processor_seconds;
    printf("8 signals: --quiet takes %.2f s of processor time; against that,\n", plain);
    for (size_t k = 0; k < sizeof OPTIONS / sizeof *OPTIONS; k++)
        printf("  %-16s %-36s %5.2f\n", OPTIONS[k][0], OPTIONS[k][1],
               CHECK("--quiet", "--tolerance", "s0=1", OPTIONS[k][0], OPTIONS[k][1])
                       .processor_seconds /
                   plain);
    free(paths[0]);
    free(paths[1]);
}

/* Runs the benchmark's sections: those named on the command line, or else all. */
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"

static const struct {
    const char *name;
    void (*run)(const char *program);
} SECTIONS[] = {
    {"core", bench_core},       {"recordings", bench_recordings}, {"exact", bench_exact},
    {"files", bench_files},     {"intent", bench_intent},         {"mdf", bench_mdf},
    {"model", bench_model},     {"faults", bench_faults},         {"periodic", bench_periodic},
    {"growth", bench_growth},   {"throughput", bench_throughput}, {"latency", bench_latency},
    {"strain", bench_strain},   {"memory", bench_memory},         {"rigs", bench_rigs},
    {"cluster", bench_cluster}, {"backlog", bench_backlog},       {"shares", bench_shares}};

void report_target(const char *what, double figure, const char *relation, double target)
{
    bool is_met = strcmp(relation, "at most") == 0 ? figure <= target : figure >= target;
    printf("  %-66s %8.3g  (%s %g: %s)\n", what, figure, relation, target,
           is_met ? "met" : "MISSED");
}

FILE *create_file(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        die("cannot write %s", path);
    return file;
}

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double median_of(double *numbers, size_t count)
{
    qsort(numbers, count, sizeof *numbers, compare_doubles);
    return numbers[count / 2];
}

static bool is_wanted(const char *name, int count, char **words)
{
    for (int k = 2; k < count; k++) {
        if (strcmp(words[k], name) == 0)
            return true;
    }
    return count == 2;
}

static bool is_section(const char *word)
{
    for (size_t k = 0; k < COUNT_OF(SECTIONS); k++) {
        if (strcmp(SECTIONS[k].name, word) == 0)
            return true;
    }
    return false;
}

static bool are_all_sections(int count, char **words)
{
    for (int k = 2; k < count; k++) {
        if (!is_section(words[k]))
            return false;
    }
    return true;
}

int main(int count, char **words)
{
    if (count < 2 || !are_all_sections(count, words)) {
        fputs("Usage: bench PROGRAM [SECTION...]\nSections:", stderr);
        for (size_t k = 0; k < COUNT_OF(SECTIONS); k++)
            fprintf(stderr, " %s", SECTIONS[k].name);
        fputs("\n", stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    double start = clock_now();
    for (size_t k = 0; k < COUNT_OF(SECTIONS); k++) {
        if (!is_wanted(SECTIONS[k].name, count, words))
            continue;
        printf("\n== %s\n", SECTIONS[k].name);
        /* Each section runs in its own process, so that none inherits another's memory. */
        if (fork() == 0) {
            SECTIONS[k].run(words[1]);
            return 0;
        }
        int status = 0;
        if (wait(&status) < 0 || status != 0)
            return 1;
    }
    printf("\nThat took %.0f s.\n", clock_now() - start);
    return 0;
}

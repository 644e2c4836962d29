/* The section `exact`. It measures how the exact distance scales with the number of samples, and
 * its cost relative to one plain sweep. */
#include <sys/resource.h>

#include "bench.h"
#include "skoro/exact.h"

static double time_distance(const Pair *pair, double *distance)
{
    SkoroDistance result;
    double start = clock_now();
    if (skoro_distance(&pair->options, &pair->traces[0], &pair->traces[1], NULL, NULL, &result) !=
        SKORO_OK)
        die("the distance was not found");
    double seconds = clock_now() - start;
    *distance = result.distance;
    skoro_distance_free(&result);
    return seconds;
}

/* Reports the time of the exact distance as a multiple of one plain sweep, whose threshold is that
 * distance. Destroys the pair. */
static void against_the_sweep(Pair *pair, const char *what, double target)
{
    double distance = 0, seconds = time_distance(pair, &distance);
    size_t violations = 0;
    pair->options.threshold = distance;
    double plain = time_feed(pair, true, &violations);
    printf("distance %.6f in %.3f s, with W = %.0f there; a plain sweep takes %.3f s\n", distance,
           seconds, distance * pair->options.time_tolerance, plain);
    report_target(what, seconds / plain, "at most", target);
    pair_destroy(pair);
}

static double peak_mib(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return (double)usage.ru_maxrss / 1024;
}

static void measure_growth(void)
{
    double seconds[2], memory[2], before = peak_mib(), distance = 0;
    for (size_t k = 0; k < 2; k++) {
        Pair *pair = shape_pair(SHAPE_WAVES, 1, SKORO_LINF, 100, k == 0 ? 100000 : 1000000);
        seconds[k] = time_distance(pair, &distance);
        memory[k] = peak_mib() - before;
        pair_destroy(pair);
    }
    printf("100,000 samples take %.2f s and %.0f MiB; a million take %.2f s and %.0f MiB\n",
           seconds[0], memory[0], seconds[1], memory[1]);
    report_target("ten times the samples: time", seconds[1] / seconds[0], "at most", 13);
    report_target("ten times the samples: memory", memory[1] / memory[0], "at most", 13);
}

/* Two plateaus that are one unit apart, except for a little noise and their ends. Every cell is
 * then nearly critical. */
static Pair *plateaus(double noise)
{
    enum { ROWS = 12000 };
    Random random = {1};
    Pair *pair = pair_create(1, ROWS);
    pair->options.time_tolerance = 1000;
    for (int row = 0; row < ROWS; row++) {
        for (SkoroSide side = 0; side < 2; side++)
            *pair_add(pair, side, row) =
                (row > 0 && row < ROWS - 1 ? side : 0) + noise * random_between(&random, -1, 1);
    }
    return pair;
}

void bench_exact(const char *program)
{
    (void)program;
    measure_growth();
    against_the_sweep(shape_pair(SHAPE_WAVES, 1, SKORO_LINF, 100, 100000),
                      "100,000 samples of a wave, in plain sweeps", 60);
    against_the_sweep(shape_pair(SHAPE_WAVES, 8, SKORO_L1, 100, 100000),
                      "the same with 8 signals under L1", 60);
    against_the_sweep(plateaus(0), "12,000-sample plateaus at W = 1000, in plain sweeps", 10);
    against_the_sweep(plateaus(1e-3), "the same with noise of 0.001", 10);
    against_the_sweep(plateaus(1e-7), "the same with noise of 1e-7", 10);
}

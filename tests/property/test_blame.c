/* Tests skoro_monitor_blame on one faulty signal among healthy ones that all have the same lag. */
#include <stdlib.h>

#include "support/pairs.h"
#include "support/testing.h"

enum { SEEDS = 1000, ROWS = 900, MAX_LAG = 20, MAX_SIGNALS = 8 };

static const double TURN = 6.283185307179586;

typedef enum { FLAT, WAVE, STEPS, SHAPES } SourceShape;
typedef enum { OFFSET, SPIKE, DRIFT, FAULTS } InjectedFault;

typedef struct {
    SourceShape shape;
    double height, period, phase;
} SignalSource;

static double value_of(SignalSource source, double time)
{
    double wave = sin(TURN * (time / source.period + source.phase));
    return source.height * (source.shape == FLAT ? 1 : source.shape == WAVE ? wave : wave > 0);
}

/* The fault's error in tolerances, `age` samples after its onset. */
static double error_of(InjectedFault fault, double size, double age)
{
    if (age < 0 || (fault == SPIKE && age > 3))
        return 0;
    return fault == DRIFT ? size * age / 50 : size;
}

static Pair *pair_with_fault(Random *random, size_t *faulty)
{
    size_t signals = 2 + random_below(random, MAX_SIGNALS - 1);
    Pair *pair = pair_create(signals, ROWS);
    pair->options.time_tolerance = MAX_LAG;
    SignalSource sources[MAX_SIGNALS];
    for (size_t k = 0; k < signals; k++)
        sources[k] =
            (SignalSource){(SourceShape)random_below(random, SHAPES), random_between(random, 5, 40),
                           random_between(random, 80, 400), random_between(random, 0, 1)};
    *faulty = random_below(random, signals);
    InjectedFault fault = (InjectedFault)random_below(random, FAULTS);
    double lag = floor(random_between(random, -0.9, 0.9) * MAX_LAG);
    double onset = floor(random_between(random, 400, 600));
    double size = random_between(random, 2.5, 8) * (random_chance(random, 0.5) ? 1 : -1);
    for (int time = 0; time < ROWS; time++) {
        double *reference = pair_add(pair, SKORO_REFERENCE, time);
        double *system = pair_add(pair, SKORO_SYSTEM, time);
        for (size_t k = 0; k < signals; k++) {
            reference[k] = value_of(sources[k], time);
            system[k] = value_of(sources[k], time - lag) + random_between(random, -0.3, 0.3);
        }
        system[*faulty] += error_of(fault, size, time - onset);
    }
    return pair;
}

TEST(the_faulty_signal_is_blamed_in_99_of_100_trials_under_each_norm)
{
    for (SkoroNorm norm = SKORO_LINF; norm <= SKORO_L2; norm++) {
        int violations = 0, right = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            size_t faulty = 0;
            Pair *pair = pair_with_fault(&(Random){seed}, &faulty);
            pair->options.norm = norm;
            /* The noise of all the signals adds up. */
            pair->options.threshold = norm == SKORO_L1 ? 2.4 : 1;
            pair->options.time_tolerance /= pair->options.threshold;
            SkoroMonitor *monitor = NULL;
            SkoroVerdict verdict = SKORO_WAITING;
            SkoroBlame blame;
            assert_int_equal(skoro_monitor_create(&pair->options, &monitor), SKORO_OK);
            skoro_monitor_feed(monitor, &pair->traces[0], &pair->traces[1], &verdict);
            if (skoro_monitor_blame(monitor, &blame) == SKORO_OK) {
                violations++;
                right += blame.signal == faulty;
            }
            skoro_monitor_destroy(monitor);
            pair_destroy(pair);
        }
        print_message("norm %d: %d of %d are right\n", norm, right, violations);
        assert_true(violations > SEEDS / 2 && 100 * right >= 99 * violations);
    }
}

/* The two steps could be merely early, but the ramp allows no such retiming. */
TEST(a_healthy_signal_is_not_blamed_for_two_that_fail_together)
{
    Pair *pair = pair_create(3, ROWS);
    pair->options.time_tolerance = MAX_LAG;
    for (int time = 0; time < ROWS; time++) {
        for (SkoroSide side = 0; side < 2; side++) {
            double *values = pair_add(pair, side, time);
            values[0] = time / 2.0;
            values[1] = values[2] = side == SKORO_SYSTEM && time >= 500 ? 15 : 0;
        }
    }
    SkoroMonitor *monitor = NULL;
    SkoroVerdict verdict = SKORO_WAITING;
    SkoroBlame blame;
    assert_int_equal(skoro_monitor_create(&pair->options, &monitor), SKORO_OK);
    skoro_monitor_feed(monitor, &pair->traces[0], &pair->traces[1], &verdict);
    assert_int_equal(skoro_monitor_blame(monitor, &blame), SKORO_OK);
    assert_int_not_equal(blame.signal, 0);
    skoro_monitor_destroy(monitor);
    pair_destroy(pair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_faulty_signal_is_blamed_in_99_of_100_trials_under_each_norm),
        cmocka_unit_test(a_healthy_signal_is_not_blamed_for_two_that_fail_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

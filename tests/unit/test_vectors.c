/* Tests the distance and the monitor against the known answers in ../shared/vectors. That folder is
 * not part of the repository, and the tests are skipped without it. */
#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "skoro/analysis.h"
#include "skoro/exact.h"
#include "support/pairs.h"
#include "support/testing.h"

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static Pair *pair_of_case(const json_t *vector)
{
    const json_t *tolerances = json_object_get(vector, "tolerance");
    const json_t *traces[] = {json_object_get(vector, "reference"),
                              json_object_get(vector, "system")};
    size_t signals = json_array_size(tolerances);
    Pair *pair = pair_create(signals, json_array_size(traces[0]) + json_array_size(traces[1]));
    for (size_t k = 0; k < signals; k++)
        pair->signals[k].tolerance = json_number_value(json_array_get(tolerances, k));
    for (SkoroSide side = 0; side < 2; side++) {
        for (size_t index = 0; index < json_array_size(traces[side]); index++) {
            const json_t *row = json_array_get(traces[side], index);
            double *values = pair_add(pair, side, json_number_value(json_array_get(row, 0)));
            for (size_t k = 0; k < signals; k++)
                values[k] = json_number_value(json_array_get(row, k + 1));
        }
    }
    const char *norm = json_string_value(json_object_get(vector, "norm"));
    pair->options.norm = strcmp(norm, "l1") == 0   ? SKORO_L1
                         : strcmp(norm, "l2") == 0 ? SKORO_L2
                                                   : SKORO_LINF;
    pair->options.time_tolerance = json_is_true(json_object_get(vector, "frechet"))
                                       ? INFINITY
                                       : number_at(vector, "time_tolerance");
    if (json_is_number(json_object_get(vector, "window")))
        pair->options.window = (size_t)number_at(vector, "window");
    return pair;
}

static void for_each_case(const char *path, void (*verify)(Pair *, const json_t *))
{
    FILE *file = fopen(path, "r");
    if (!file) {
        print_message("%s is absent, so its known answers are not tested\n", path);
        skip();
        return;
    }
    size_t cases = 0;
    for (json_t *vector = NULL; (vector = json_loadf(file, JSON_DISABLE_EOF_CHECK, NULL));
         cases++) {
        Pair *pair = pair_of_case(vector);
        verify(pair, vector);
        pair_destroy(pair);
        json_decref(vector);
    }
    assert_true(feof(file) && cases > 0);
    fclose(file);
}

static void verify_distance(Pair *pair, const json_t *vector)
{
    SkoroDistance result;
    assert_int_equal(
        skoro_distance(&pair->options, &pair->traces[0], &pair->traces[1], NULL, NULL, &result),
        SKORO_OK);
    double expected = number_at(vector, "distance");
    /* Where the distance is 0, some cases list the last step of a bisection. */
    assert_near(result.distance, expected, 1e-9 * expected + 1e-14);
    if (json_object_get(vector, "attained"))
        assert_int_equal(result.attained, json_is_true(json_object_get(vector, "attained")));
    skoro_distance_free(&result);
}

static void verify_monitor(Pair *pair, const json_t *vector)
{
    for (int plain = 0; plain < 2; plain++) {
        pair->options.plain_sweep = plain;
        if (json_is_null(json_object_get(vector, "detected_at")))
            assert_true(isnan(pair_detected_at(pair)));
        else
            assert_near(pair_detected_at(pair), number_at(vector, "detected_at"), 0);
        SkoroThresholdBounds bounds;
        assert_int_equal(skoro_least_threshold(&pair->options, pair->traces,
                                               &(SkoroThresholdSearch){0}, &bounds),
                         SKORO_OK);
        double expected = number_at(vector, "least_threshold");
        assert_near(bounds.high, expected, 0.01 * expected);
    }
}

TEST(every_listed_distance_is_found)
{
    for_each_case("../shared/vectors/distance.jsonl", verify_distance);
}

TEST(every_listed_alarm_comes_on_its_sample)
{
    for_each_case("../shared/vectors/monitor.jsonl", verify_monitor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_listed_distance_is_found),
        cmocka_unit_test(every_listed_alarm_comes_on_its_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

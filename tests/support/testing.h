/* Includes cmocka, and adds the macros that all unit and property tests use. */
#ifndef SKORO_SUPPORT_TESTING_H
#define SKORO_SUPPORT_TESTING_H

/* cmocka.h needs these first. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* cmocka's assert_float_equal has only single precision. */
#define assert_near(actual, expected, error)                                                       \
    do {                                                                                           \
        double actual_ = (actual), expected_ = (expected);                                         \
        if (!(fabs(actual_ - expected_) <= (error)))                                               \
            fail_msg("%s is %.17g, not %.17g", #actual, actual_, expected_);                       \
    } while (0)

/* For property tests: prints the seed, which is enough to reproduce the failure. */
#define assert_for_seed(seed, condition)                                                           \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("seed %llu: %s", (unsigned long long)(seed), #condition);                     \
    } while (0)

#endif

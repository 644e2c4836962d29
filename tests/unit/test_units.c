/* Tests the conversion of units, against the definitions of the units. */
#include "adapters/recording/units.h"
#include "support/testing.h"

TEST(a_value_converts_to_another_unit_and_back)
{
    static const struct {
        double value;
        const char *unit;
        double converted;
        const char *other_unit;
    } CASES[] = {{980, "mV", 0.98, "V"},     {4.7, "MOhm", 4700, "kΩ"},   {1, "MW", 1e9, "mW"},
                 {36, "km/h", 10, "m/s"},    {1, "mph", 1.609344, "kph"}, {1, "bar", 1000, "hPa"},
                 {100, "°C", 373.15, "K"},   {212, "degF", 100, "C"},     {1, "K/s", 60, "°C/min"},
                 {30, "rpm", M_PI, "rad/s"}, {7, "RPM", 7, "1/min"},      {60, "rpm", 1, "Hz"},
                 {180, "deg", M_PI, "rad"},  {1, "kNm", 1000, "N.m"},     {1, "nm", 1e-6, "mm"},
                 {1, "kWh", 3.6, "MJ"},      {1, "g", 9.80665, "m/s²"},   {1, "kg", 1000, "g"},
                 {1, "cm2", 100, "mm^2"},    {1, "m3/h", 1000, "l/h"},    {1, "mF", 1e-3, "F"},
                 {1, "%", 1e4, "ppm"},       {90, "s", 1.5, "min"},       {1, "mT", 1000, "uT"},
                 {3, "Counts", 3, "counts"}, {1, "pA", 1e-3, "nA"},       {1, "Volt", 1, "V"},
                 {1, "MiB", 1024, "KiB"},    {1, "bar", 1000, "MBAR"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        double value = CASES[k].value;
        assert_true(unit_convert(&value, text_of(CASES[k].unit), text_of(CASES[k].other_unit)));
        assert_near(value / CASES[k].converted, 1, 1e-12);
        assert_true(unit_convert(&value, text_of(CASES[k].other_unit), text_of(CASES[k].unit)));
        assert_near(value / CASES[k].value, 1, 1e-12);
    }
}

TEST(units_of_different_quantities_do_not_convert)
{
    static const char *const PAIRS[][2] = {{"V", "A"},       {"Nm", "nm"},    {"min", "in"},
                                           {"pA", "Pa"},     {"dB", "dBm"},   {"Hz", "rad/s"},
                                           {"m2", "m"},      {"counts", "V"}, {"kW", "kWh"},
                                           {"MB/s", "Mb/s"}, {"kn", "kN"}};
    for (size_t k = 0; k < COUNT(PAIRS); k++) {
        assert_false(units_are_convertible(text_of(PAIRS[k][0]), text_of(PAIRS[k][1])));
        assert_false(units_are_convertible(text_of(PAIRS[k][1]), text_of(PAIRS[k][0])));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_converts_to_another_unit_and_back),
        cmocka_unit_test(units_of_different_quantities_do_not_convert),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Tests the parsing of numbers, durations, timestamps and topics. */
#include "adapters/sample/calendar.h"
#include "adapters/transport/topic.h"
#include "support/random.h"
#include "support/testing.h"

#include <stdlib.h>

TEST(a_number_reads_exactly_as_strtod_reads_it)
{
    for (uint64_t seed = 0; seed < 300000; seed++) {
        Random random = {seed};
        char text[128];
        double value = ldexp(random_between(&random, -1, 1), (int)random_below(&random, 160) - 80),
               read = 0;
        int digits = (int)random_below(&random, 22);
        if (seed % 3 == 0) /* half way between two doubles, where rounding twice goes wrong */
            snprintf(text, sizeof text, "%.18Le", ((long double)value + nextafter(value, 0)) / 2);
        else
            snprintf(text, sizeof text, seed % 3 == 1 ? "%.*g" : "%.*f", digits, value);
        assert_for_seed(seed, number_parse(text_of(text), &read) && read == strtod(text, NULL));
    }
}

/* Some have few digits, and some lie next to a power of ten or of two. */
static double draw_number(Random *random)
{
    double size = pow(10, (double)random_below(random, 24) - 7);
    double kinds[] = {
        random_between(random, -size, size),
        number_rounded(random_between(random, -size, size), 1 + (int)random_below(random, 17)),
        size, ldexp(1, (int)random_below(random, 80) - 20),
        ldexp(rint(random_between(random, 0, 0x1p53)), -(int)random_below(random, 8))};
    double value = kinds[random_below(random, COUNT(kinds))];
    return random_chance(random, 0.3) ? nextafter(value, random_between(random, -1e20, 1e20))
                                      : value;
}

TEST(a_number_prints_exactly_as_printf_prints_it)
{
    for (uint64_t seed = 0; seed < 300000; seed++) {
        double value = draw_number(&(Random){seed});
        NumberText expected;
        snprintf(expected.text, sizeof expected.text, "%.*g", number_digits(value), value);
        assert_for_seed(seed, strcmp(number_text(value).text, expected.text) == 0);
    }
}

TEST(the_quick_scan_of_a_cell_ends_where_the_plain_one_does_with_the_same_number)
{
    static const char CHARACTERS[] = "01234567890123456789012345678901234567890..,--+e; \n";
    for (uint64_t seed = 0; seed < 300000; seed++) {
        Random random = {seed};
        char text[16 + NUMBER_PADDING] = "", mark = seed % 4 ? '.' : ',';
        for (size_t k = random_below(&random, 15); k-- > 0;)
            text[k] = CHARACTERS[random_below(&random, sizeof CHARACTERS - 1)];
        double quick = 0, plain = 0;
        const char *end = number_scan_ordinary(text, mark, &quick);
        assert_for_seed(seed, end ? end == number_scan(text, mark, &plain) && quick == plain &&
                                        signbit(quick) == signbit(plain)
                                  : !number_scan(text, mark, &plain) || strpbrk(text, "e+") ||
                                        strchr(text + 1, '-'));
    }
}

TEST(a_text_that_is_not_a_number_is_refused)
{
    static const char *const TEXTS[] = {"",    ".",   "-",     "1e",  "1e+", "0x10", "1,5",
                                        "1 2", "nan", "1e999", "--1", "5%",  "1:2"};
    for (size_t k = 0; k < COUNT(TEXTS); k++)
        assert_false(number_parse(text_of(TEXTS[k]), &(double){0}));
}

TEST(a_plain_number_is_not_a_percentage_and_leaves_the_result_alone)
{
    double fraction = 0;
    assert_false(percent_parse(text_of("0.1"), &fraction));
    assert_near(fraction, 0, 0);
    assert_true(percent_parse(text_of("2.5 %"), &fraction));
    assert_near(fraction, 0.025, 0);
}

TEST(durations_have_their_units)
{
    static const struct {
        const char *text;
        double seconds;
    } CASES[] = {{"250us", 0.00025}, {"20ms", 0.02}, {"1.5s", 1.5},   {"2min", 120},
                 {"1 h", 3600},      {"-3", -3},     {"1e3ns", 1e-6}, {"1.0D-1", 0.1}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        double seconds = 0;
        assert_true(duration_parse(text_of(CASES[k].text), &seconds));
        assert_near(seconds, CASES[k].seconds, 0);
    }
    assert_false(duration_parse(text_of("5m"), &(double){0}));
}

TEST(calendar_times_keep_their_nanoseconds_and_their_zone)
{
    static const char *const SAME[] = {
        "2001-09-09T01:46:40.000000007Z", "2001-09-09 03:46:40,000000007+02:00",
        "20010908T201640.000000007-0530", "9.9.2001 1:46:40.000000007 AM"};
    Timestamp timestamp;
    for (size_t k = 0; k < COUNT(SAME); k++) {
        assert_int_equal(timestamp_parse_calendar(text_of(SAME[k]), &timestamp), CALENDAR_BOTH);
        assert_int_equal(timestamp.ticks, 1000000000000000007);
    }
    assert_string_equal(timestamp_calendar_text(timestamp).text, SAME[0]);
    static const char *const WRONG[] = {"2026-02-30",  "01/02/2026", "12:61:00",
                                        "2026-12-21T", "9999-01-01", "1.5"};
    for (size_t k = 0; k < COUNT(WRONG); k++)
        assert_int_equal(timestamp_parse_calendar(text_of(WRONG[k]), &timestamp), CALENDAR_NONE);
}

TEST(a_date_is_read_in_the_order_given_unless_it_shows_its_own)
{
    static const struct {
        const char *text;
        DateOrder order;
        const char *meant;
    } CASES[] = {{"01/02/2026", DATE_DMY, "2026-02-01"},
                 {"01/02/2026", DATE_MDY, "2026-01-02"},
                 {"01-02-26", DATE_YMD, "2001-02-26"},
                 {"2026/01/02", DATE_DMY, "2026-01-02"},
                 {"14 Mar 2025 09:30:00", DATE_UNKNOWN, "2025-03-14T09:30:00"},
                 {"14-Mar-2025 09:30:00", DATE_UNKNOWN, "2025-03-14T09:30:00"},
                 {"01/31  24:00:00", DATE_MDY, "1970-02-01"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Timestamp read, meant;
        assert_true(timestamp_parse_in_order(text_of(CASES[k].text), CASES[k].order, &read));
        assert_true(timestamp_parse_calendar(text_of(CASES[k].meant), &meant));
        assert_int_equal(read.ticks, meant.ticks);
    }
    assert_false(timestamp_parse_in_order(text_of("13/01/2026"), DATE_MDY, &(Timestamp){0}));
    assert_false(timestamp_parse_in_order(text_of("1/2"), DATE_MDY, &(Timestamp){0}));
}

TEST(a_unix_time_in_nanoseconds_is_rebased_without_loss)
{
    TimeBase base = {.offset = 0};
    timebase_start(&base, (Timestamp){1797861819000000001, 0, NANOSECONDS_PER_SECOND});
    assert_near(base.epoch, 1797861819, 0);
    assert_near(
        timebase_seconds(&base, (Timestamp){1797861819000000003, 0, NANOSECONDS_PER_SECOND}), 3e-9,
        0);
}

TEST(a_topic_pattern_matches_whole_topics)
{
    static const struct {
        const char *pattern, *topic;
        TopicSyntax syntax;
        const char *rig; /* null if it does not match */
    } CASES[] = {{"ref", "ref", TOPICS_FLAT, ""},
                 {"ref", "ref2", TOPICS_FLAT, NULL},
                 {"a.{rig}.z", "a.b.c.z", TOPICS_FLAT, "b.c"},
                 {"a.{rig}", "a.", TOPICS_FLAT, NULL},
                 {"a/{rig}", "a/b/c", TOPICS_FLAT, "b/c"},
                 {"a/{rig}", "a/b/c", TOPICS_MQTT, NULL},
                 {"+/r{rig}/#", "x/r7/y/z", TOPICS_MQTT, "7"},
                 {"a/#", "a", TOPICS_MQTT, ""},
                 {"a+", "ab", TOPICS_FLAT, NULL},
                 {"a.{rig}.z", "a.b.c.z", TOPICS_NATS, NULL},
                 {"*.r{rig}.>", "x.r7/8.y.z", TOPICS_NATS, "7/8"},
                 {"a.>", "a", TOPICS_NATS, NULL},
                 {"a.+", "a.b", TOPICS_NATS, NULL}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        TopicParts parts = {0};
        assert_int_equal(
            topic_match(CASES[k].pattern, text_of(CASES[k].topic), CASES[k].syntax, &parts),
            CASES[k].rig != NULL);
        assert_true(!CASES[k].rig || text_equals(parts.rig, CASES[k].rig));
    }
}

TEST(subjects_that_overlap_are_covered_by_one_filter)
{
    static const struct {
        const char *patterns[3], *filters;
    } CASES[] = {{{"p.{rig}.ref", "p.{rig}.sut"}, "p.*.ref, p.*.sut"},
                 {{"p.a.{signal}", "p.{rig}.b"}, "p.*.*"},
                 {{"p.a", "p.a.b", "p.ab"}, "p.a, p.a.b, p.ab"},
                 {{"p", "p.a.b", "p.>"}, "p, p.>"},
                 {{"c.c", "a.*", "*.b"}, "*.*"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Names filters = {0};
        for (size_t each = 0; each < 3 && CASES[k].patterns[each]; each++)
            nats_filters_add(&filters, CASES[k].patterns[each]);
        assert_string_equal(names_listing(&filters).text, CASES[k].filters);
        names_free(&filters);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_reads_exactly_as_strtod_reads_it),
        cmocka_unit_test(a_number_prints_exactly_as_printf_prints_it),
        cmocka_unit_test(
            the_quick_scan_of_a_cell_ends_where_the_plain_one_does_with_the_same_number),
        cmocka_unit_test(a_text_that_is_not_a_number_is_refused),
        cmocka_unit_test(a_plain_number_is_not_a_percentage_and_leaves_the_result_alone),
        cmocka_unit_test(durations_have_their_units),
        cmocka_unit_test(calendar_times_keep_their_nanoseconds_and_their_zone),
        cmocka_unit_test(a_date_is_read_in_the_order_given_unless_it_shows_its_own),
        cmocka_unit_test(a_unix_time_in_nanoseconds_is_rebased_without_loss),
        cmocka_unit_test(a_topic_pattern_matches_whole_topics),
        cmocka_unit_test(subjects_that_overlap_are_covered_by_one_filter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

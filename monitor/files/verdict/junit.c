#include "junit.h"

#include <stdlib.h>

#include "monitor/files/setup/input_report.h"
#include "outcome.h"

enum { VIOLATIONS_IN_XML = 100 };

static void add_escaped(Buffer *xml, const char *text)
{
    buffer_add_escaped(xml, text, "&<>\"",
                       (const char *const[]){"&amp;", "&lt;", "&gt;", "&quot;"});
}

/* A path may hold bytes that XML does not allow. */
static void add_attribute(Buffer *xml, const char *name, const char *value)
{
    char *printable = string_copy(value);
    text_make_printable(printable);
    buffer_print(xml, " %s=\"", name);
    add_escaped(xml, printable);
    buffer_add_text(xml, "\"");
    free(printable);
}

static void add_case(const Outcome *outcome, Buffer *xml)
{
    buffer_add_text(xml, "    <testcase classname=\"skoro\" time=\"0\"");
    add_attribute(xml, "name", outcome->bound->config->name);
    buffer_add_text(xml, ">\n");
    if (outcome->verdict != VERDICT_CONFORMS) {
        const char *first = json_text_at(json_array_get(outcome->violations, 0), "message");
        Buffer details = {0};
        outcome_describe(outcome, VIOLATIONS_IN_XML, &details);
        buffer_add_text(xml, "      <failure");
        add_attribute(xml, "type", VERDICT_NAMES[outcome->verdict]);
        add_attribute(xml, "message", first ? first : outcome->why_incomplete.items[0]);
        buffer_add_text(xml, ">");
        add_escaped(xml, buffer_text(&details));
        buffer_add_text(xml, "</failure>\n");
        buffer_free(&details);
    }
    if (isfinite(outcome->distance))
        buffer_print(xml, "      <system-out>distance %.3g, threshold %g</system-out>\n",
                     outcome->distance, outcome->bound->config->threshold);
    buffer_add_text(xml, "    </testcase>\n");
}

static void open_suite(Buffer *xml, const char *name, size_t tests, size_t failures, size_t errors)
{
    buffer_print(xml,
                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites tests=\"%zu\" "
                 "failures=\"%zu\" errors=\"%zu\">\n  <testsuite",
                 tests, failures, errors);
    add_attribute(xml, "name", name);
    buffer_print(xml, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"0\" time=\"0\">\n",
                 tests, failures, errors);
}

void junit_write_error(const char *message, Buffer *xml)
{
    open_suite(xml, "skoro", 1, 0, 1);
    buffer_add_text(xml, "    <testcase classname=\"skoro\" time=\"0\" name=\"skoro check\">\n"
                         "      <error type=\"error\"");
    add_attribute(xml, "message", message);
    buffer_add_text(xml, "/>\n    </testcase>\n  </testsuite>\n</testsuites>\n");
}

void outcomes_junit(const Outcomes *outcomes, const Comparison *comparison, Buffer *xml)
{
    size_t failures = 0;
    for (size_t k = 0; k < outcomes->count; k++)
        failures += outcomes->items[k].verdict != VERDICT_CONFORMS;
    open_suite(xml, recording_name(comparison_recording(comparison, SKORO_SYSTEM)), outcomes->count,
               failures, 0);
    for (size_t k = 0; k < outcomes->count; k++)
        add_case(&outcomes->items[k], xml);
    Buffer reading = {0};
    input_report_describe(comparison, "", true, &reading);
    buffer_add_text(xml, "    <system-out>");
    add_escaped(xml, reading.data);
    buffer_add_text(xml, "</system-out>\n  </testsuite>\n</testsuites>\n");
    buffer_free(&reading);
}

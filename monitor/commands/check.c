/* `skoro check` runs the monitor's checks on two recordings, and prints or writes the verdict. */
#include "file_options.h"
#include "monitor/files/setup/input_report.h"
#include "monitor/files/verdict/junit.h"
#include "monitor/files/verdict/verdicts.h"
#include "monitor/web/report.h"
#include "output_files.h"

/* Takes over the JSON. */
static void add_json_line(json_t *json, Buffer *line)
{
    json_write(json, line);
    buffer_add_text(line, "\n");
    json_decref(json);
}

static void write_error_result(const char *message, Buffer *line)
{
    json_t *json = json_pack("{ss s[]}", "verdict", "error", "checks");
    json_put_text(json, "error", message);
    add_json_line(json, line);
}

static const OutputOption OUTPUTS[] = {
    {"--result", "\"verdict\"", write_error_result},
    {"--junit", "<testsuite", junit_write_error},
    {"--report", "<title>skoro", report_write_error},
    {0},
};

/* The report takes longest and may fail, so no file is written until it is ready. */
static bool write_files(const Arguments *arguments, const Outcomes *outcomes,
                        const Comparison *comparison, Problem *problem)
{
    Buffer xml = {0}, html = {0}, line = {0};
    if (has_option(arguments, "--result"))
        add_json_line(outcomes_json(outcomes, comparison), &line);
    if (has_option(arguments, "--junit"))
        outcomes_junit(outcomes, comparison, &xml);
    bool is_written = (!has_option(arguments, "--report") ||
                       report_write(outcomes, comparison, &html, problem)) &&
                      output_files_write(arguments, "--result", &line, problem) &&
                      output_files_write(arguments, "--junit", &xml, problem) &&
                      output_files_write(arguments, "--report", &html, problem);
    buffer_free(&xml);
    buffer_free(&html);
    buffer_free(&line);
    return is_written;
}

static void print_result(const Arguments *arguments, const Outcomes *outcomes,
                         const Comparison *comparison)
{
    bool is_quiet = has_option(arguments, "--quiet");
    if (has_option(arguments, "--json")) {
        json_t *json = is_quiet ? json_pack("{ss}", "verdict", VERDICT_NAMES[outcomes->verdict])
                                : outcomes_json(outcomes, comparison);
        if (is_quiet &&
            (comparison_left_out(comparison)->count > 0 || !isnan(comparison_offset(comparison))))
            input_report_put_json(comparison, json);
        json_print(json, stdout);
        json_decref(json);
    } else if (is_quiet) {
        puts(VERDICT_NAMES[outcomes->verdict]);
    } else {
        Buffer table = {0};
        outcomes_table(outcomes, comparison, &table);
        print_and_free(&table);
    }
}

static ExitStatus check(const Arguments *arguments, Comparison *comparison, Problem *problem)
{
    /* The verdict can be found while the rows stream by. A distance or a plot needs all rows in
     * memory. */
    bool measures = !has_option(arguments, "--quiet") || has_option(arguments, "--report") ||
                    has_option(arguments, "--result");
    CheckingOptions options = {.allows_partial = has_option(arguments, "--allow-partial"),
                               .is_strict = has_option(arguments, "--strict"),
                               .stops_early = !measures && !has_option(arguments, "--junit")};
    Outcomes outcomes = {0};
    Progress progress = progress_start("checking");
    bool is_done = (!measures || comparison_load(comparison, &progress, problem)) &&
                   verdicts_find(&outcomes, comparison, options, &progress, problem);
    progress.label = "finding the distance";
    is_done = is_done && (!measures || outcomes_measure(&outcomes, comparison, &progress, problem));
    progress_end(&progress);
    if (is_done) {
        input_report_log_warnings(comparison);
        print_result(arguments, &outcomes, comparison);
    }
    is_done = is_done && write_files(arguments, &outcomes, comparison, problem);
    outcomes_free(&outcomes);
    return !is_done                               ? EXIT_BAD_INPUT
           : outcomes.verdict == VERDICT_CONFORMS ? EXIT_CONFORMS
                                                  : EXIT_VIOLATES;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Request request;
    ExitStatus status = EXIT_BAD_INPUT;
    if (request_from(arguments, &request, problem)) {
        bool prints_table = !has_option(arguments, "--quiet") && !has_option(arguments, "--json");
        Comparison *comparison = comparison_from(&request, prints_table, problem);
        if (comparison)
            status = check(arguments, comparison, problem);
        comparison_close(comparison);
    }
    request_free(&request);
    return status;
}

static const Option OPTIONS[] = {
    {"--early", "D", "how early the system may be (default: the time tolerance)"},
    {"--late", "D", "how late the system may be (default: the time tolerance)"},
    {"--when", "CONDITION", "compare only while this condition holds in the reference"},
    {"--settle", "D", "with --when, wait until the condition has held for this long"},
    {"--ends", "ENDS", "free (default), or pinned: the first samples must match, and the last"},
    {"--horizon", "D", "how far back a decision may look (default: the whole file)"},
    {"--allow-partial", NULL, "accept a file that starts late, ends early or lacks a signal"},
    {"--strict", NULL, "require every signal of the reference to be compared or ignored"},
    {"--quiet", NULL, "print only the verdict, which is the fastest mode"},
    {"--report", "FILE.html", "write an HTML report with plots"},
    {"--result", "FILE.json", "write the output of --json to a file"},
    {"--junit", "FILE.xml", "write a JUnit report, with a test case for each check"},
    {0},
};

const Command COMMAND_CHECK = {
    .name = "check",
    .operands = "REFERENCE SYSTEM",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "compare two recordings, and report whether they conform",
    .description =
        "Runs the monitor's checks on two CSV, MDF 4 or MAT files. Either file may be -\n"
        "for standard input. The reference may also be an FMU, which is run on the\n"
        "system's inputs. You must give a value tolerance and a time tolerance, as\n"
        "options or in a config.\n"
        "The exit status is 0 if the files conform, and 1 if they violate a check or\n"
        "could not be compared in full.",
    .options = {{.table = COMPARISON_OPTIONS},
                {.table = SELECTION_OPTIONS},
                {.table = OPTIONS},
                {.table = MODEL_OPTIONS},
                {.table = READING_OPTIONS},
                {.table = ORIGIN_OPTIONS}},
    .per_side_groups = 2,
    .outputs = OUTPUTS,
    .examples =
        "  skoro check model.csv rig.csv --tolerance 2% --time-tolerance 20ms\n"
        "  skoro check model.csv rig.csv --tolerance speed=0.5 --time-tolerance 0.1 --from 2s\n"
        "  skoro check model.fmu rig.csv --input u=throttle --tolerance 2% --time-tolerance 20ms\n"
        "  skoro check model.csv rig.csv --config rig.yaml --report run.html --junit run.xml\n",
    .run = run,
};

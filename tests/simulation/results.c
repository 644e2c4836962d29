#include "results.h"

void results_add_span(Results *results, const Check *check, uint64_t pair, Span span)
{
    RunRows rows;
    double distance = NAN;
    if (check_copy_rows(check, span, &rows))
        distance =
            run_rows_distance(&rows, &(SkoroThresholdSearch){.guess = rows.config->threshold}).high;
    run_rows_free(&rows);
    results->distance = fmax(pair == results->pair ? results->distance : NAN, distance);
    results->pair = pair;
}

size_t run_index_of(const RunReport *report)
{
    int64_t number = 0;
    return run_label_integer(&report->run, &number) && number >= 1 && number <= MAX_TRUE_RUNS
               ? (size_t)number - 1
               : MAX_TRUE_RUNS;
}

void results_add_report(Results *results, const RunReport *report)
{
    size_t run = run_index_of(report);
    double distance = report->pair > 0 && report->pair == results->pair ? results->distance : NAN;
    /* The verdict is left out, or it would move a wrong distance to its own side. */
    if (run < MAX_TRUE_RUNS)
        results->runs[run] = (RunResult){
            true, report->verdict,
            distance_for_verdict(distance, report->min_distance, VERDICT_INCOMPLETE, 1)};
}

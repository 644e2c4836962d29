/* Runs the monitor's checks on two recordings. */
#include "adapters/base/memory.h"
#include "monitor/check/check.h"
#include "outcome.h"

enum { MOST_LISTED = 10000 };

typedef struct Run Run;

typedef struct {
    Run *run;
    Outcome *outcome;
    Check *check; /* null if none of its signals is in both files */
} Case;

struct Run {
    Comparison *comparison;
    CheckingOptions options;
    Case *cases;
    size_t count;
    double first[2], last[2]; /* of each recording, after its own epoch */
    bool has_violation;
};

PRINTF_LIKE(2, 3) static void note_omission(Outcome *outcome, const char *format, ...)
{
    enum { MOST_OMISSIONS = 8 };
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(&text, format, arguments);
    va_end(arguments);
    text_make_printable(text.data);
    if (outcome->omissions.count < MOST_OMISSIONS)
        names_add(&outcome->omissions, text_of(text.data));
    buffer_free(&text);
}

static void list_event(json_t *list, const AlarmEvent *event)
{
    json_t *last = json_array_get(list, json_array_size(list) - 1);
    if (!event->is_raised && json_number_at(last, "detected_at") == event->detected_at)
        json_put_number(last, "cleared_at", event->cleared_at);
    if (!event->is_raised || json_array_size(list) == MOST_LISTED)
        return;
    json_t *entry = json_object();
    json_put_number(entry, "detected_at", event->detected_at);
    json_put_text(entry, "signal", event->signal);
    json_object_set_new(entry, "cleared_at", json_null());
    json_put_number(entry, "reference", event->reference);
    json_put_number(entry, "system", event->system);
    json_put_text(entry, "message", event->message);
    json_array_append_new(list, entry);
}

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    const Case *test = context;
    Outcome *outcome = test->outcome;
    if (event->reason == REASON_DISTANCE) {
        list_event(event->is_warning ? outcome->warnings : outcome->violations, event);
        outcome->violation_count += event->is_raised && !event->is_warning;
        test->run->has_violation |= outcome->violation_count > 0;
    } else if (event->is_raised) {
        const Recording *recording =
            &test->run->comparison->recordings[event->stream == STREAM_NAMES[SKORO_SYSTEM]];
        bool is_first = outcome->omissions.count == 0 && event->reason == REASON_BAD_DATA;
        size_t line = !recording->is_loaded               ? recording->csv.line
                      : is_first && test->run->count == 1 ? recording->bad_line
                                                          : 0;
        if (line > 0)
            note_omission(outcome, "%s:%zu: %s", recording_name(recording), line, event->message);
        else
            note_omission(outcome, "%s: %s", recording_name(recording), event->message);
    }
    return 0;
}

/* Gives the side's present row to the checks, and reads its next. */
static CsvResult take_row(Run *run, SkoroSide side, Problem *problem)
{
    Recording *recording = &run->comparison->recordings[side];
    double step = recording->time - run->last[side];
    bool is_first = isnan(step),
         is_gap = stream_is_gap(&run->comparison->config.streams[side], step);
    if (is_first)
        run->first[side] = recording->time;
    run->last[side] = recording->time;
    for (const Case *test = run->cases; test < run->cases + run->count; test++) {
        if (!test->check)
            continue;
        if (is_first)
            check_begin_run(test->check, side, recording->base.epoch);
        if (is_gap)
            check_raise(test->check, side, REASON_GAP, NULL,
                        "it has a hole of %s before t=%.14g, above `max_gap`",
                        duration_rough_text(step).text, recording->base.epoch + recording->time);
        check_add(test->check, side, recording->time, recording->values);
    }
    return recording_next(recording, problem);
}

static bool feed_all(Run *run, Progress *progress, Problem *problem)
{
    Recording *recordings = run->comparison->recordings;
    CsvResult states[2] = {recording_next(&recordings[0], problem), CSV_ERROR};
    if (states[0] != CSV_ERROR)
        states[1] = recording_next(&recordings[1], problem);
    double shift = recordings[1].base.epoch - recordings[0].base.epoch;
    for (size_t rows = 1; states[0] != CSV_ERROR && states[1] != CSV_ERROR; rows++) {
        if ((states[0] == CSV_END && states[1] == CSV_END) ||
            (run->options.stops_early && run->has_violation))
            return true;
        bool is_reference =
            states[1] == CSV_END ||
            (states[0] == CSV_ROW && recordings[0].time <= recordings[1].time + shift);
        /* A branch, which is predicted, where a computed side would make every load wait for it. */
        if (is_reference)
            states[SKORO_REFERENCE] = take_row(run, SKORO_REFERENCE, problem);
        else
            states[SKORO_SYSTEM] = take_row(run, SKORO_SYSTEM, problem);
        if (rows % ROWS_PER_PROGRESS == 0)
            progress_show(progress, recording_progress(&recordings[!is_reference]));
    }
    return false;
}

/* The times that a recording has within the check's `from` and `until`, on the check's clock. */
typedef struct {
    double first, last;
} Extent;

static Extent extent_of(const Case *test, SkoroSide side)
{
    const Feed *feed = &test->check->sides[side].feed;
    double shift = feed->epoch - test->check->gate.epoch;
    return (Extent){fmax(test->run->first[side], feed->from) + shift,
                    fmin(test->run->last[side], feed->until) + shift};
}

static void note_partial_coverage(const Case *test)
{
    static const double INTERVALS_ALLOWED = 1.5;
    const Check *check = test->check;
    Extent extents[2] = {extent_of(test, 0), extent_of(test, 1)};
    double slack = check->gate.slack * (1 + 1e-9) + 4 * DBL_EPSILON * fabs(extents[0].last);
    for (SkoroSide side = 0; side < 2; side++) {
        const char *name = recording_name(&test->run->comparison->recordings[side]);
        Extent own = extents[side], other = extents[!side];
        if (own.first - other.first > slack)
            note_omission(test->outcome,
                          "%s starts %s late; --from or --allow-partial accepts that", name,
                          duration_rough_text(own.first - other.first).text);
        if (other.last - own.last > slack)
            note_omission(test->outcome,
                          "%s ends %s early; --until or --allow-partial accepts that", name,
                          duration_rough_text(other.last - own.last).text);

        const Feed *feed = &check->sides[side].feed;
        const GateSide *rows = &check->gate.sides[side];
        double allowed = slack + INTERVALS_ALLOWED * feed->joiner.longest_interval;
        if (test->outcome->omissions.count == 0 &&
            (rows->first - own.first > allowed || own.last - rows->newest > allowed)) {
            note_omission(test->outcome,
                          "%s has values for all the signals only from t=%.14g to t=%.14g; --each "
                          "or --allow-partial accepts that",
                          name, check->gate.epoch + rows->first, check->gate.epoch + rows->newest);
        }
    }
}

static bool has_compared(const Check *check)
{
    const GateSide *sides = check->gate.sides;
    return fmax(sides[0].first, sides[1].first) - check_compared_until(check) <=
           check->gate.slack * (1 + 1e-9);
}

static void note_nothing_compared(const Case *test)
{
    const Recording *recordings = test->run->comparison->recordings;
    const Run *run = test->run;
    double starts[2] = {recordings[0].base.epoch + run->first[0],
                        recordings[1].base.epoch + run->first[1]};
    double ends[2] = {recordings[0].base.epoch + run->last[0],
                      recordings[1].base.epoch + run->last[1]};
    note_omission(
        test->outcome,
        "nothing was compared: %s runs from t=%.14g to %.14g and %s from %.14g to %.14g; %s",
        recording_name(&recordings[0]), starts[0], ends[0], recording_name(&recordings[1]),
        starts[1], ends[1],
        fmax(starts[0], starts[1]) > fmin(ends[0], ends[1])
            ? "--time-origin first counts each from its first row"
            : "check --from and --until, and that every signal has values");
}

static void conclude(const Case *test, const Wiring *wiring)
{
    Outcome *outcome = test->outcome;
    bool allows_partial = test->run->options.allows_partial;
    if (test->check) {
        check_flush(test->check);
        if (outcome->omissions.count == 0 && has_compared(test->check))
            check_finish(test->check);
        if (outcome->omissions.count == 0 && !has_compared(test->check))
            note_nothing_compared(test);
        else if (!allows_partial && has_compared(test->check))
            note_partial_coverage(test);
    }
    for (size_t k = 0; k < wiring->missing.count && (!allows_partial || !test->check); k++) {
        Problem missing;
        comparison_explain_missing(test->run->comparison, wiring->missing.items[k], &missing);
        note_omission(outcome, "%s", missing.text);
    }
    outcome->verdict = outcome->violation_count > 0   ? VERDICT_VIOLATES
                       : outcome->omissions.count > 0 ? VERDICT_INCOMPLETE
                                                      : VERDICT_CONFORMS;
}

static bool prepare(Run *run, Outcomes *outcomes, Problem *problem)
{
    for (size_t k = 0; k < run->count; k++) {
        const CheckConfig *config = &run->comparison->config.checks.items[k];
        const Wiring *wiring = &run->comparison->wirings[k];
        Case *test = &run->cases[k];
        *test = (Case){run, &outcomes->items[outcomes->count++], NULL};
        *test->outcome = (Outcome){config, .distance = NAN, .hardest = NAN,
                                   .violations = json_array(), .warnings = json_array()};
        if (config->names.count == 0)
            continue;
        test->check = check_create(&(CheckSetup){config,
                                                 NULL,
                                                 {wiring->columns[0], wiring->columns[1]},
                                                 {SIZE_MAX, SIZE_MAX},
                                                 {take_alarm, NULL, test}});
        if (!test->check)
            return FAIL(problem,
                        "the check \"%s\" could not be set up; its tolerances are out of range, or "
                        "memory is short",
                        config->name);
    }
    return true;
}

bool outcomes_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem)
{
    size_t count = comparison->config.checks.count;
    *outcomes = (Outcomes){.items = allocate(count, sizeof *outcomes->items)};
    Run run = {comparison, options, allocate(count, sizeof *run.cases), count, {NAN, NAN},
               {NAN, NAN}, false};
    bool is_checked = prepare(&run, outcomes, problem) && feed_all(&run, progress, problem);
    for (size_t k = 0; k < count; k++) {
        if (is_checked)
            conclude(&run.cases[k], &comparison->wirings[k]);
        if (outcomes->items[k].verdict > outcomes->verdict)
            outcomes->verdict = outcomes->items[k].verdict;
        check_destroy(run.cases[k].check);
    }
    free(run.cases);
    return is_checked;
}

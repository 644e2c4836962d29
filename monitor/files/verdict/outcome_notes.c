#include "outcome_notes.h"

#include "adapters/base/memory.h"

enum { MAX_LISTED = 10000, MAX_INCOMPLETE_NOTES = 8 };

struct OutcomeNotes {
    Outcome *outcome;
    const Comparison *comparison;
    const RowCursor *cursors;
    bool allows_partial, names_runs;
    int64_t seq;
    json_t *undiagnosed; /* the entries that wait for a diagnosis, by their event's seq */

    json_t *lines[2]; /* for each side, a map from a loss's message to its line */
};

OutcomeNotes *outcome_notes_create(Outcome *outcome, const Comparison *comparison,
                                   const BoundCheck *bound, const RowCursor cursors[2],
                                   bool allows_partial)
{
    *outcome = (Outcome){bound,
                         .distance = NAN,
                         .violations = json_array(),
                         .warnings = json_array(),
                         .runs = json_array(),
                         .shown = ONLY_RUNS};
    bool names_runs = false;
    for (size_t side = 0; side < 2; side++)
        names_runs |= recording_contents(comparison_recording(comparison, side))->has_runs;
    return duplicate(&(OutcomeNotes){outcome, comparison, cursors, allows_partial, names_runs,
                                     .undiagnosed = json_object(),
                                     .lines = {json_object(), json_object()}},
                     1, sizeof(OutcomeNotes));
}

void outcome_notes_destroy(OutcomeNotes *notes)
{
    if (!notes)
        return;
    json_decref(notes->undiagnosed);
    json_decref(notes->lines[0]);
    json_decref(notes->lines[1]);
    free(notes);
}

static void add_why_incomplete(Outcome *outcome, Buffer *text)
{
    text_make_printable(text->data);
    if (outcome->why_incomplete.count < MAX_INCOMPLETE_NOTES)
        names_add(&outcome->why_incomplete, text_of(text->data));
    buffer_free(text);
}

/* One `cleared` event ends every violation that is still open. */
static void close_entries(json_t *list, double cleared_at)
{
    for (size_t k = json_array_size(list);
         k-- > 0 && json_is_null(json_object_get(json_array_get(list, k), "cleared_at"));)
        json_put_number(json_array_get(list, k), "cleared_at", cleared_at);
}

static json_t *add_entry(json_t *list, const AlarmEvent *event)
{
    json_t *entry = json_object();
    if (event->run)
        json_object_set_new(entry, "run", run_label_json(event->run));
    json_put_number(entry, "detected_at", event->detected_at);
    json_put_text(entry, "signal", event->signal);
    json_object_set_new(entry, "cleared_at", json_null());
    json_put_number(entry, "reference", event->reference);
    json_put_number(entry, "system", event->system);
    json_put_text(entry, "message", event->message);
    json_array_append_new(list, entry);
    return entry;
}

/* Remembers the line at which a loss was found. A loaded recording keeps no line numbers,
 * except that of its first bad value, which is surely this loss's only if there is one check. */
static void note_line(OutcomeNotes *notes, const AlarmEvent *event)
{
    SkoroSide side = event->stream == STREAM_NAMES[SKORO_SYSTEM];
    const Recording *recording = comparison_recording(notes->comparison, side);
    bool is_first_bad = event->reason == REASON_BAD_DATA &&
                        json_object_size(notes->lines[side]) == 0 &&
                        comparison_config(notes->comparison)->checks.count == 1;
    size_t line = recording_is_loaded(recording) && is_first_bad
                      ? recording_bad_row(recording).line
                      : row_cursor_line(&notes->cursors[side]);
    if (json_object_size(notes->lines[side]) < MAX_INCOMPLETE_NOTES &&
        !json_object_get(notes->lines[side], event->message))
        json_object_set_new(notes->lines[side], event->message, json_integer((json_int_t)line));
}

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    OutcomeNotes *notes = context;
    Outcome *outcome = notes->outcome;
    json_t *list = event->is_warning ? outcome->warnings : outcome->violations;
    if (event->reason != REASON_DISTANCE) {
        if (event->is_raised)
            note_line(notes, event);
    } else if (!event->is_raised) {
        close_entries(list, event->cleared_at);
    } else {
        outcome->violation_count += !event->is_warning;
        if (json_array_size(list) < MAX_LISTED)
            json_object_set(notes->undiagnosed, number_text((double)notes->seq + 1).text,
                            add_entry(list, event));
    }
    return ++notes->seq;
}

static void take_diagnosis(void *context, int64_t seq, Diagnosis diagnosis)
{
    const OutcomeNotes *notes = context;
    NumberText key = number_text((double)seq);
    json_t *entry = json_object_get(notes->undiagnosed, key.text);
    if (entry)
        diagnosis_put(entry, diagnosis);
    json_object_del(notes->undiagnosed, key.text);
}

static const char *remedy_for(const IncompleteReason *reason, const RunReport *report)
{
    switch (reason->kind) {
    case INCOMPLETE_START:
        return "; --from or --allow-partial accepts that";
    case INCOMPLETE_END:
        return "; --until or --allow-partial accepts that";
    case INCOMPLETE_SIGNALS:
        return "; --ignore leaves a signal out, and --allow-partial accepts that";
    case INCOMPLETE_OUTSIDE:
        return "; --allow-partial accepts that";
    case INCOMPLETE_ALL:
        return report->pair == 0 ? ""
               : reason->is_alarming
                   ? "; --time-origin first counts each from its first row, and --align finds the "
                     "offset"
                   : "; check --from and --until, and that every signal has values";
    default:
        return "";
    }
}

static void note_incomplete(const OutcomeNotes *notes, const IncompleteReason *reason,
                            const RunReport *report)
{
    Buffer text = {0};
    if (notes->names_runs)
        buffer_print(&text, "run %s: ", report->run.text);
    if (reason->kind == INCOMPLETE_LOSS) {
        json_int_t line =
            json_integer_value(json_object_get(notes->lines[reason->side], reason->text));
        buffer_print(
            &text, "%s%s: ", recording_name(comparison_recording(notes->comparison, reason->side)),
            line_suffix((size_t)line).text);
    }
    buffer_print(&text, "%s%s", reason->text, remedy_for(reason, report));
    add_why_incomplete(notes->outcome, &text);
}

static bool is_partial(IncompleteKind kind)
{
    return kind == INCOMPLETE_START || kind == INCOMPLETE_END || kind == INCOMPLETE_SIGNALS ||
           kind == INCOMPLETE_OUTSIDE;
}

static void take_report(void *context, const Check *check, const RunReport *report)
{
    (void)check;
    OutcomeNotes *notes = context;
    Outcome *outcome = notes->outcome;
    Verdict verdict = report->verdict == VERDICT_VIOLATES ? VERDICT_VIOLATES : VERDICT_CONFORMS;
    for (size_t k = 0; k < report->incomplete_reasons->count; k++) {
        const IncompleteReason *reason = &report->incomplete_reasons->items[k];
        if (notes->allows_partial && is_partial(reason->kind))
            continue;
        note_incomplete(notes, reason, report);
        verdict = verdict == VERDICT_CONFORMS ? VERDICT_INCOMPLETE : verdict;
    }
    RunNumbers runs = {{report->numbers[0], report->numbers[1]}};
    if (verdict == VERDICT_VIOLATES && outcome->shown_violations == 0) {
        outcome->shown = runs;
        outcome->shown_violations = outcome->violation_count;
    }
    json_t *entry = NULL;
    if (notes->names_runs && json_array_size(outcome->runs) < MAX_LISTED) {
        entry = json_pack("{so ss sn}", "run", run_label_json(&report->run), "verdict",
                          VERDICT_NAMES[verdict], "distance");
        json_array_append_new(outcome->runs, entry);
    }
    /* Only loaded recordings are measured later. For streamed ones, memory must not grow with the
     * runs. */
    if (report->pair > 0 &&
        recording_is_loaded(comparison_recording(notes->comparison, SKORO_SYSTEM))) {
        outcome->pairs =
            reallocate(outcome->pairs, outcome->pair_count + 1, sizeof *outcome->pairs);
        ComparedRuns *pair = &outcome->pairs[outcome->pair_count++];
        *pair = (ComparedRuns){runs,
                               entry,
                               {0},
                               verdict,
                               {report->pins[0], report->pins[1]},
                               verdict == VERDICT_CONFORMS ? 0 : report->min_distance,
                               NAN,
                               NAN};
        uncompared_spans_add_all(&pair->uncompared, report->uncompared, ALL_TIME);
    }
}

CheckListener outcome_notes_listener(OutcomeNotes *notes)
{
    return (CheckListener){
        .alarm = take_alarm, .run = take_report, .diagnosed = take_diagnosis, .context = notes};
}

bool outcome_notes_have_violation(const OutcomeNotes *notes)
{
    return notes->outcome->violation_count > 0;
}

void outcome_notes_conclude(OutcomeNotes *notes)
{
    Outcome *outcome = notes->outcome;

    const Names *missing = &outcome->bound->missing;
    for (size_t k = 0;
         k < missing->count && (!notes->allows_partial || outcome->bound->config->names.count == 0);
         k++) {
        Problem problem;
        Buffer text = {0};
        comparison_explain_missing(notes->comparison, missing->items[k], &problem);
        buffer_add_text(&text, problem.text);
        if (notes->allows_partial)
            buffer_add_text(
                &text, "; --allow-partial cannot accept that, since nothing would be compared");
        add_why_incomplete(outcome, &text);
    }
}

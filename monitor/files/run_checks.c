#include "run_checks.h"

#include "adapters/base/memory.h"
#include "monitor/check/check_group.h"
#include "outcome_notes.h"

typedef struct {
    Comparison *comparison;
    Outcomes *outcomes;
    OutcomeNotes **notes;
    CheckGroup sides[2]; /* each has every check with a signal in both files */
} Checking;

/* One recording on its way to the checks. */
typedef struct {
    Recording *recording;
    Timeline *timeline;
    size_t run_number;
    CsvResult state;
} Playback;

/* Gives the present row to the checks, and reads the next. */
static void take_row(Playback *playback, Problem *problem)
{
    const RecordedRow *row = recording_row(playback->recording);
    if (playback->run_number != row->run_number)
        timeline_begin_run(playback->timeline, &row->run);
    playback->run_number = row->run_number;
    timeline_add(playback->timeline, row->time, row->values);
    playback->state = recording_next(playback->recording, problem);
}

static bool is_reference_next(const Playback playbacks[2])
{
    if (playbacks[0].state != CSV_ROW || playbacks[1].state != CSV_ROW)
        return playbacks[0].state == CSV_ROW;
    const RecordedRow *reference = recording_row(playbacks[0].recording),
                      *system = recording_row(playbacks[1].recording);
    if (reference->run_number != system->run_number)
        return reference->run_number < system->run_number;
    return reference->time <= system->time + (system->run.epoch - reference->run.epoch);
}

static bool has_violation(const Outcomes *outcomes)
{
    for (size_t k = 0; k < outcomes->count; k++) {
        if (outcomes->items[k].violation_count > 0)
            return true;
    }
    return false;
}

static bool take_rows(Playback playbacks[2], const Outcomes *outcomes, bool stops_early,
                      Progress *progress, Problem *problem)
{
    enum { ROWS_PER_LOOK = 64 };
    for (size_t rows = 1; playbacks[0].state != CSV_ERROR && playbacks[1].state != CSV_ERROR;
         rows++) {
        if ((playbacks[0].state == CSV_END && playbacks[1].state == CSV_END) ||
            (stops_early && rows % ROWS_PER_LOOK == 0 && has_violation(outcomes)))
            return true;
        bool is_reference = is_reference_next(playbacks);
        /* A branch, which is predicted, where a computed side would make every load wait for it. */
        if (is_reference)
            take_row(&playbacks[SKORO_REFERENCE], problem);
        else
            take_row(&playbacks[SKORO_SYSTEM], problem);
        if (rows % ROWS_PER_PROGRESS == 0)
            progress_show(progress, recording_progress(playbacks[!is_reference].recording));
    }
    return stops_early && has_violation(outcomes);
}

static bool read_both(Checking *checking, bool stops_early, Progress *progress, Problem *problem)
{
    Playback playbacks[2];
    for (SkoroSide side = 0; side < 2; side++) {
        Recording *recording = comparison_recording(checking->comparison, side);
        Timeline *timeline = timeline_create(
            &(TimelineSetup){.config = &comparison_config(checking->comparison)->streams[side],
                             .signals = recording_width(recording),
                             .listener = {check_group_begin_run, check_group_hole,
                                          check_group_point, .context = &checking->sides[side]}});
        bool has_failed = side == SKORO_SYSTEM && playbacks[0].state == CSV_ERROR;
        playbacks[side] = (Playback){recording, timeline, 0,
                                     has_failed ? CSV_ERROR : recording_next(recording, problem)};
    }
    bool is_read = take_rows(playbacks, checking->outcomes, stops_early, progress, problem);
    timeline_destroy(playbacks[0].timeline);
    timeline_destroy(playbacks[1].timeline);
    return is_read;
}

static bool create_checks(Checking *checking, bool allows_partial, Problem *problem)
{
    const Comparison *comparison = checking->comparison;
    Outcomes *outcomes = checking->outcomes;
    for (size_t k = 0; k < comparison_config(comparison)->checks.count; k++) {
        const CheckConfig *config = &comparison_config(comparison)->checks.items[k];
        checking->notes[k] = outcome_notes_create(&outcomes->items[outcomes->count++], comparison,
                                                  k, allows_partial);
        if (config->names.count == 0)
            continue;
        Check *check = check_create(
            &(CheckSetup){.config = config,
                          .columns = {comparison_wiring(comparison, k)->columns[0],
                                      comparison_wiring(comparison, k)->columns[1]},
                          .streams = comparison_config(comparison)->streams,
                          .files = {recording_name(comparison_recording(comparison, 0)),
                                    recording_name(comparison_recording(comparison, 1))},
                          .listener = outcome_notes_listener(checking->notes[k])});
        if (!check)
            return FAIL(problem,
                        "the check \"%s\" could not be set up; its tolerances are out of range, or "
                        "memory is short",
                        config->name);
        check_group_add(&checking->sides[0], check);
        check_group_add(&checking->sides[1], check);
    }
    return true;
}

bool outcomes_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem)
{
    size_t count = comparison_config(comparison)->checks.count;
    *outcomes = (Outcomes){.items = allocate(count, sizeof *outcomes->items)};
    Checking checking = {comparison,
                         outcomes,
                         allocate(count, sizeof(OutcomeNotes *)),
                         {{.side = SKORO_REFERENCE}, {.side = SKORO_SYSTEM}}};
    bool is_checked = create_checks(&checking, options.allows_partial, problem) &&
                      read_both(&checking, options.stops_early, progress, problem);
    for (size_t k = 0; k < checking.sides[0].count; k++) {
        if (is_checked)
            check_finish(checking.sides[0].items[k]);
        check_destroy(checking.sides[0].items[k]);
    }
    for (size_t k = 0; k < outcomes->count; k++) {
        outcome_notes_conclude(checking.notes[k]);
        outcome_notes_destroy(checking.notes[k]);
        if (outcomes->items[k].verdict > outcomes->verdict)
            outcomes->verdict = outcomes->items[k].verdict;
    }
    free(checking.notes);
    check_group_free(&checking.sides[0]);
    check_group_free(&checking.sides[1]);
    return is_checked;
}

#include "lane.h"

#include "adapters/base/memory.h"

void lane_init(Lane *lane, const Comparison *comparison, const RowBlock *const first_blocks[2])
{
    *lane = (Lane){.comparison = comparison};
    for (SkoroSide side = 0; side < 2; side++) {
        lane->playheads[side].block = first_blocks[side];
        lane->sides[side].side = side;
        lane->timelines[side] = timeline_create(
            &(TimelineSetup){.config = &comparison_config(comparison)->streams[side],
                             .signals = recording_width(comparison_recording(comparison, side)),
                             .listener = {check_group_begin_run, check_group_hole,
                                          check_group_point, .context = &lane->sides[side]}});
    }
}

bool lane_add_check(Lane *lane, const Wiring *wiring, Outcome *outcome, bool allows_partial,
                    Problem *problem)
{
    const Comparison *comparison = lane->comparison;
    const CheckConfig *config = wiring->config;
    OutcomeNotes *notes =
        outcome_notes_create(outcome, comparison, wiring, lane->playheads, allows_partial);
    lane->notes = reallocate(lane->notes, lane->note_count + 1, sizeof(OutcomeNotes *));
    lane->notes[lane->note_count++] = notes;
    if (config->names.count == 0)
        return true;
    Check *created =
        check_create(&(CheckSetup){.config = config,
                                   .recipes = {&wiring->recipes[0], &wiring->recipes[1]},
                                   .streams = comparison_config(comparison)->streams,
                                   .files = {recording_name(comparison_recording(comparison, 0)),
                                             recording_name(comparison_recording(comparison, 1))},
                                   .listener = outcome_notes_listener(notes)});
    if (!created)
        return FAIL(problem,
                    "the check \"%s\" could not be set up; its tolerances are out of range, or "
                    "memory is short",
                    config->name);
    check_group_add(&lane->sides[0], created);
    check_group_add(&lane->sides[1], created);
    return true;
}

static inline bool can_play(Playhead playheads[2])
{
    bool has_reference = playhead_has_row(&playheads[SKORO_REFERENCE]),
         has_system = playhead_has_row(&playheads[SKORO_SYSTEM]);
    return has_reference == has_system ? has_reference
                                       : playheads[has_reference].block->after == READ_END;
}

bool lane_can_play(Lane *lane)
{
    return can_play(lane->playheads);
}

static bool is_reference_next(const Playhead *reference, const Playhead *system)
{
    if (reference->row == reference->run_end || system->row == system->run_end)
        return reference->row < reference->run_end;
    if (reference->run->number != system->run->number)
        return reference->run->number < system->run->number;
    return reference->block->table.times[reference->row] <=
           system->block->table.times[system->row] +
               (system->run->start.epoch - reference->run->start.epoch);
}

static inline void play_row(Lane *lane, SkoroSide side)
{
    Playhead *playhead = &lane->playheads[side];
    const Trace *table = &playhead->block->table;
    if (lane->run_numbers[side] != playhead->run->number)
        timeline_begin_run(lane->timelines[side], &playhead->run->start);
    lane->run_numbers[side] = playhead->run->number;
    timeline_add(lane->timelines[side], table->times[playhead->row],
                 trace_row(table, playhead->row));
    playhead->row++;
}

bool lane_has_violation(const Lane *lane)
{
    for (size_t k = 0; k < lane->note_count; k++) {
        if (outcome_notes_have_violation(lane->notes[k]))
            return true;
    }
    return false;
}

void lane_play(Lane *lane, bool stops_early, Progress *progress)
{
    enum { ROWS_PER_LOOK = 64 };
    const Playhead *system = &lane->playheads[SKORO_SYSTEM];
    for (size_t rows = 1; can_play(lane->playheads); rows++) {
        /* A branch, which is predicted, where a computed side would make every load wait for it. */
        if (is_reference_next(&lane->playheads[SKORO_REFERENCE], system))
            play_row(lane, SKORO_REFERENCE);
        else
            play_row(lane, SKORO_SYSTEM);
        if (stops_early && rows % ROWS_PER_LOOK == 0 && lane_has_violation(lane))
            return;
        if (rows % ROWS_PER_PROGRESS == 0)
            progress_show(progress, (double)system->row / (double)(system->block->table.count + 1));
    }
}

void lane_finish(Lane *lane)
{
    for (size_t k = 0; k < lane->sides[0].count; k++)
        check_finish(lane->sides[0].items[k]);
}

void lane_conclude(Lane *lane)
{
    for (size_t k = 0; k < lane->sides[0].count; k++)
        check_destroy(lane->sides[0].items[k]);
    for (size_t k = 0; k < lane->note_count; k++) {
        outcome_notes_conclude(lane->notes[k]);
        outcome_notes_destroy(lane->notes[k]);
    }
    free(lane->notes);
    for (size_t side = 0; side < 2; side++) {
        timeline_destroy(lane->timelines[side]);
        check_group_free(&lane->sides[side]);
    }
}

#include "check_worker.h"

#include "adapters/base/memory.h"

void check_worker_init(CheckWorker *worker, const Comparison *comparison,
                       const RowBlock *const first_blocks[2])
{
    *worker = (CheckWorker){.comparison = comparison};
    for (SkoroSide side = 0; side < 2; side++) {
        worker->cursors[side].block = first_blocks[side];
        worker->sides[side].side = side;
        worker->timelines[side] = timeline_create(&(TimelineSetup){
            .config = &comparison_config(comparison)->streams[side],
            .signals = recording_width(comparison_recording(comparison, side)),
            .on_change = comparison_on_change(comparison, side),
            .listener = {check_group_begin_run, check_group_gap, check_group_point,
                         .context = &worker->sides[side], .lead_in = check_group_lead_in}});
    }
}

static RunRules file_rules(const Comparison *comparison)
{
    const StreamConfig *reference = &comparison_config(comparison)->streams[SKORO_REFERENCE];
    return (RunRules){.names = {recording_name(comparison_recording(comparison, SKORO_REFERENCE)),
                                recording_name(comparison_recording(comparison, SKORO_SYSTEM))},
                      .buffers = {SIZE_MAX, SIZE_MAX},
                      .ends_on_purpose = true,
                      .reports_every_run = true,
                      .reference_may_overshoot = reference->model.path != NULL,
                      .caller_locates_gaps = true};
}

bool check_worker_add_check(CheckWorker *worker, const BoundCheck *bound, Outcome *outcome,
                            bool allows_partial, Problem *problem)
{
    const Comparison *comparison = worker->comparison;
    const CheckConfig *config = bound->config;
    OutcomeNotes *notes =
        outcome_notes_create(outcome, comparison, bound, worker->cursors, allows_partial);
    worker->notes = reallocate(worker->notes, worker->note_count + 1, sizeof(OutcomeNotes *));
    worker->notes[worker->note_count++] = notes;
    if (config->names.count == 0)
        return true;
    Check *created = check_create(&(CheckSetup){.config = config,
                                                .inputs = {&bound->inputs[0], &bound->inputs[1]},
                                                .streams = comparison_config(comparison)->streams,
                                                .rules = file_rules(comparison),
                                                .listener = outcome_notes_listener(notes)});
    if (!created)
        return FAIL(problem,
                    "the check \"%s\" could not be set up; its tolerances are out of range, or "
                    "memory is short",
                    config->name);
    check_group_add(&worker->sides[0], created);
    check_group_add(&worker->sides[1], created);
    return true;
}

static inline bool can_feed(RowCursor cursors[2])
{
    bool has_reference = row_cursor_has_row(&cursors[SKORO_REFERENCE]),
         has_system = row_cursor_has_row(&cursors[SKORO_SYSTEM]);
    return has_reference == has_system ? has_reference
                                       : cursors[has_reference].block->after == READ_END;
}

bool check_worker_can_feed(CheckWorker *worker)
{
    return can_feed(worker->cursors);
}

static bool is_reference_next(const RowCursor *reference, const RowCursor *system)
{
    if (reference->row == reference->run_end || system->row == system->run_end)
        return reference->row < reference->run_end;
    if (reference->run->number != system->run->number)
        return reference->run->number < system->run->number;
    return reference->block->table.times[reference->row] <=
           system->block->table.times[system->row] +
               (system->run->start.epoch - reference->run->start.epoch);
}

static void begin_run(CheckWorker *worker, SkoroSide side)
{
    const RowCursor *cursor = &worker->cursors[side];
    SkoroTrace lead_in = row_block_lead_in(cursor->block, cursor->run);
    timeline_begin_run(worker->timelines[side], &cursor->run->start);
    for (size_t row = 0; row < lead_in.count; row++)
        timeline_add_lead_in(worker->timelines[side], lead_in.times[row],
                             lead_in.values + row * cursor->block->table.signals);
}

static inline void feed_row(CheckWorker *worker, SkoroSide side)
{
    RowCursor *cursor = &worker->cursors[side];
    const Trace *table = &cursor->block->table;
    if (worker->run_numbers[side] != cursor->run->number)
        begin_run(worker, side);
    worker->run_numbers[side] = cursor->run->number;
    const Gap *loss = row_cursor_take_loss(cursor);
    if (loss)
        timeline_add_gap(worker->timelines[side], loss);
    timeline_add(worker->timelines[side], table->times[cursor->row], trace_row(table, cursor->row));
    cursor->row++;
}

/* The side's next rows that no gap separates from its last, which must be of the same run. */
static PointBlock unbroken_rows(const CheckWorker *worker, SkoroSide side)
{
    const RowCursor *cursor = &worker->cursors[side];
    const Trace *table = &cursor->block->table;
    size_t count = row_cursor_rows_before_loss(cursor);
    count = timeline_count_unbroken(worker->timelines[side], table->times + cursor->row,
                                    trace_row(table, cursor->row),
                                    count < MAX_BLOCK_ROWS ? count : MAX_BLOCK_ROWS);
    return (PointBlock){table->times + cursor->row, trace_row(table, cursor->row), count,
                        .width = table->signals};
}

/* The cursors follow each check, since its alarms are given the line that they are at. */
static void feed_check(CheckWorker *worker, Check *check, const PointBlock blocks[2],
                       const size_t ends[2])
{
    for (PointBlock left[2] = {blocks[0], blocks[1]}; left[0].count + left[1].count > 0;) {
        worker->cursors[0].row = ends[0] - left[0].count;
        worker->cursors[1].row = ends[1] - left[1].count;
        check_add_some(check, left);
    }
}

/* Feeds a block of each side, if both are in the middle of the same run. Returns the number of
 * rows. */
static size_t feed_blocks(CheckWorker *worker)
{
    RowCursor *cursors = worker->cursors;
    for (SkoroSide side = 0; side < 2; side++) {
        if (cursors[side].row == cursors[side].run_end ||
            cursors[side].run->number != worker->run_numbers[0] ||
            cursors[side].run->number != worker->run_numbers[1])
            return 0;
    }
    PointBlock blocks[2] = {unbroken_rows(worker, 0), unbroken_rows(worker, 1)};
    /* The row after a block shows how far the other side may go, so the last row read waits. */
    size_t counts[2], ends[2];
    for (SkoroSide side = 0; side < 2; side++)
        counts[side] =
            blocks[side].count - (cursors[side].row + blocks[side].count == cursors[side].run_end);
    time_merge_cut(&(TimeMerge){{blocks[0].times, blocks[1].times},
                                {counts[0] + 1, counts[1] + 1},
                                cursors[1].run->start.epoch - cursors[0].run->start.epoch},
                   counts);
    for (SkoroSide side = 0; side < 2; side++) {
        ends[side] = cursors[side].row + counts[side];
        blocks[side].count = counts[side];
        if (counts[side] == 0)
            continue;
        double last = blocks[side].times[counts[side] - 1];
        blocks[side].watermark = (Watermark){last, last};
        timeline_pass(worker->timelines[side], last, counts[side]);
    }
    for (size_t k = 0; k < worker->sides[0].count; k++)
        feed_check(worker, worker->sides[0].items[k], blocks, ends);
    cursors[0].row = ends[0];
    cursors[1].row = ends[1];
    return counts[0] + counts[1];
}

bool check_worker_has_violation(const CheckWorker *worker)
{
    for (size_t k = 0; k < worker->note_count; k++) {
        if (outcome_notes_have_violation(worker->notes[k]))
            return true;
    }
    return false;
}

void check_worker_feed(CheckWorker *worker, bool stops_early, Progress *progress)
{
    const RowCursor *system = &worker->cursors[SKORO_SYSTEM];
    for (size_t rows = 0; can_feed(worker->cursors);) {
        size_t count = feed_blocks(worker);
        if (count == 0)
            feed_row(worker, is_reference_next(&worker->cursors[SKORO_REFERENCE], system)
                                 ? SKORO_REFERENCE
                                 : SKORO_SYSTEM);
        if (stops_early && check_worker_has_violation(worker))
            return;
        rows += count + (count == 0);
        if (rows >= ROWS_PER_PROGRESS) {
            progress_show(progress, (double)system->row / (double)(system->block->table.count + 1));
            rows = 0;
        }
    }
}

void check_worker_finish(CheckWorker *worker)
{
    for (size_t k = 0; k < worker->sides[0].count; k++)
        check_finish(worker->sides[0].items[k]);
}

void check_worker_conclude(CheckWorker *worker)
{
    for (size_t k = 0; k < worker->sides[0].count; k++)
        check_destroy(worker->sides[0].items[k]);
    for (size_t k = 0; k < worker->note_count; k++) {
        outcome_notes_conclude(worker->notes[k]);
        outcome_notes_destroy(worker->notes[k]);
    }
    free(worker->notes);
    for (size_t side = 0; side < 2; side++) {
        timeline_destroy(worker->timelines[side]);
        check_group_free(&worker->sides[side]);
    }
}

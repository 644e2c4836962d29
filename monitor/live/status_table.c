#include "status_table.h"

#include "adapters/base/memory.h"

static bool fill_row(StatusRow *row, const StatusTable *table, const Rig *rig, size_t index)
{
    bool is_shown = runtime_status(table->runtime, rig, index, &row->status);
    row->status.trouble = row->status.trouble ? table->trouble.text : NULL;
    if (!rig)
        return is_shown;
    if (rig_name(rig)) {
        snprintf(row->rig, sizeof row->rig, "%s", rig_name(rig));
        row->status.rig = row->rig;
    }
    row->check = check_status(rig_check(rig, index));
    /* The driver may have added an alarm of its own to the status. */
    row->check.alarming |= row->status.active & ~row->check.active;
    return is_shown;
}

static void fill(void *context)
{
    StatusTable *table = context;
    const Runtime *runtime = table->runtime;
    size_t checks = runtime->config->checks.count;
    table->rigs = fleet_count(runtime->fleet);
    size_t max_rows = checks * (table->rigs > 0 ? table->rigs : 1);
    table->rows = allocate(max_rows, sizeof *table->rows);
    table->trouble = runtime->trouble;
    table->is_journal_failing = outbox_journal_trouble(runtime->outbox) != NULL;
    for (size_t k = 0; k < max_rows; k++)
        table->count += fill_row(&table->rows[table->count], table,
                                 fleet_rig(runtime->fleet, k / checks), k % checks);
    for (SkoroSide side = 0; side < 2; side++)
        memcpy(table->rejected[side], fleet_side_log(runtime->fleet, side)->rejected,
               sizeof table->rejected[side]);
}

bool status_table_take(StatusTable *table, const Runtime *runtime)
{
    *table = (StatusTable){.runtime = runtime};
    return loop_calls_make(runtime->calls, fill, table);
}

void status_table_free(StatusTable *table)
{
    free(table->rows);
}

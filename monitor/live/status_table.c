#include "status_table.h"

#include "adapters/base/memory.h"

static bool fill_row(StatusRow *row, const StatusTable *status_table, const Rig *rig, size_t index)
{
    bool is_shown = runtime_status(status_table->runtime, rig, index, &row->status);
    row->status.trouble = row->status.trouble ? status_table->trouble.text : NULL;
    if (!rig)
        return is_shown;
    if (rig_name(rig)) {
        snprintf(row->rig, sizeof row->rig, "%s", rig_name(rig));
        row->status.rig = row->rig;
    }
    row->check = check_status(rig_check(rig, index));
    return is_shown;
}

static void fill(void *context)
{
    StatusTable *status_table = context;
    const Runtime *runtime = status_table->runtime;
    size_t checks = runtime->config->checks.count;
    status_table->rigs = fleet_count(runtime->fleet);
    size_t most = checks * (status_table->rigs > 0 ? status_table->rigs : 1);
    status_table->rows = allocate(most, sizeof *status_table->rows);
    status_table->trouble = runtime->trouble;
    status_table->is_journal_failing = outbox_journal_trouble(runtime->outbox) != NULL;
    for (size_t k = 0; k < most; k++)
        status_table->count += fill_row(&status_table->rows[status_table->count], status_table,
                                        fleet_rig(runtime->fleet, k / checks), k % checks);
    for (SkoroSide side = 0; side < 2; side++)
        memcpy(status_table->rejected[side],
               fleet_side_log(runtime->fleet, side)->rejections.counts,
               sizeof status_table->rejected[side]);
}

bool status_table_take(StatusTable *status_table, const Runtime *runtime)
{
    *status_table = (StatusTable){.runtime = runtime};
    return loop_calls_make(runtime->calls, fill, status_table);
}

void status_table_free(StatusTable *status_table)
{
    free(status_table->rows);
}

#include "readout.h"

#include "adapters/base/memory.h"

static bool fill_row(ReadoutRow *row, const Readout *readout, const Rig *rig, size_t index)
{
    bool is_shown = parts_status(readout->parts, rig, index, &row->status);
    row->status.trouble = row->status.trouble ? readout->trouble.text : NULL;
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
    Readout *readout = context;
    const Parts *parts = readout->parts;
    size_t checks = parts->config->checks.count;
    readout->rigs = fleet_count(parts->fleet);
    size_t most = checks * (readout->rigs > 0 ? readout->rigs : 1);
    readout->rows = allocate(most, sizeof *readout->rows);
    readout->trouble = parts->trouble;
    readout->is_journal_failing = outbox_journal_trouble(parts->outbox) != NULL;
    for (size_t k = 0; k < most; k++)
        readout->count += fill_row(&readout->rows[readout->count], readout,
                                   fleet_rig(parts->fleet, k / checks), k % checks);
    for (SkoroSide side = 0; side < 2; side++)
        memcpy(readout->rejected[side], fleet_plan(parts->fleet, side)->rejections.counts,
               sizeof readout->rejected[side]);
}

bool readout_take(Readout *readout, const Parts *parts)
{
    *readout = (Readout){.parts = parts};
    return loop_calls_make(parts->calls, fill, readout);
}

void readout_free(Readout *readout)
{
    free(readout->rows);
}

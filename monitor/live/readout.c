#include "readout.h"

#include "adapters/base/memory.h"

static void fill_row(ReadoutRow *row, const Readout *readout, const Rig *rig, size_t index)
{
    row->status = service_status(readout->service, rig, index);
    row->status.trouble = row->status.trouble ? readout->trouble.text : NULL;
    if (!rig)
        return;
    if (rig->name) {
        snprintf(row->rig, sizeof row->rig, "%s", rig->name);
        row->status.rig = row->rig;
    }
    const Check *check = rig->watched[index].check;
    memcpy(row->alarms, check->blind_counts, sizeof row->alarms);
    row->alarms[REASON_DISTANCE] = check->judges[JUDGE_ALARM].raised_count;
    row->alarming = row->status.active &
                    ~(check->judges[JUDGE_ALARM].alarm.is_raised ? 0 : 1U << REASON_DISTANCE);
    row->warnings = check->judges[JUDGE_WARNING].raised_count;
    for (SkoroSide side = 0; side < 2; side++)
        row->held[side] = check_held(check, side);
}

static void fill(void *context)
{
    Readout *readout = context;
    const Service *service = readout->service;
    const Fleet *fleet = &service->fleet;
    size_t checks = service->config->checks.count;
    readout->rigs = fleet->count;
    readout->count = checks * (fleet->count > 0 ? fleet->count : 1);
    readout->rows = allocate(readout->count, sizeof *readout->rows);
    readout->seq = service->outbox.seq;
    readout->trouble = service->trouble;
    readout->is_journal_failing =
        service->outbox.journal && journal_trouble(service->outbox.journal);
    for (size_t k = 0; k < readout->count; k++)
        fill_row(&readout->rows[k], readout, fleet->count > 0 ? fleet->rigs[k / checks] : NULL,
                 k % checks);
    for (size_t side = 0; side < 2; side++)
        memcpy(readout->rejected[side], fleet->sides[side].rejections.counts,
               sizeof readout->rejected[side]);
}

bool readout_take(Readout *readout, Service *service)
{
    *readout = (Readout){.service = service};
    return loop_calls_make(&service->calls, fill, readout);
}

void readout_free(Readout *readout)
{
    free(readout->rows);
}

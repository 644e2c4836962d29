#include "readout.h"

#include "adapters/base/memory.h"

static void fill_row(CensusRow *row, const Census *census, const Rig *rig, size_t index)
{
    row->status = service_status(census->service, rig, index);
    row->status.trouble = row->status.trouble ? census->trouble.text : NULL;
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
    Census *census = context;
    const Service *service = census->service;
    const Fleet *fleet = &service->fleet;
    size_t checks = service->config->checks.count;
    census->rigs = fleet->count;
    census->count = checks * (fleet->count > 0 ? fleet->count : 1);
    census->rows = allocate(census->count, sizeof *census->rows);
    census->seq = service->outbox.seq;
    census->trouble = service->trouble;
    census->is_journal_failing =
        service->outbox.journal && service->outbox.journal->trouble.text[0] != '\0';
    for (size_t k = 0; k < census->count; k++)
        fill_row(&census->rows[k], census, fleet->count > 0 ? fleet->rigs[k / checks] : NULL,
                 k % checks);
    for (size_t side = 0; side < 2; side++)
        memcpy(census->rejected[side], fleet->sides[side].tally.counts,
               sizeof census->rejected[side]);
}

bool census_take(Census *census, Service *service)
{
    *census = (Census){.service = service};
    return errands_ask(&service->errands, fill, census);
}

void census_free(Census *census)
{
    free(census->rows);
}

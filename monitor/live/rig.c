#include "rig.h"

#include "adapters/base/memory.h"

struct Rig {
    const RigGroup *group;
    char *name;
    uint64_t serial;
    double awaited_since;
    Stream *streams[2];
    GoldenReader *golden; /* may be null */
    RigModel *model;      /* may be null */
    size_t count;
    Check **checks;
    Findings *findings;
};

static bool owns(const Rig *rig, SkoroSide side)
{
    return !rig->group->shared[side];
}

static const Hearing *hearing_of(const Rig *rig, SkoroSide side)
{
    return timeline_hearing(stream_timeline(rig->streams[side]));
}

static bool create_checks(Rig *rig, RigGroup *group)
{
    RigCommons *commons = group->commons;
    const Config *config = commons->config;
    for (size_t k = 0; k < rig->count; k++) {
        rig->findings[k] = (Findings){
            .measure = {NAN, NAN, NAN, 0},
            .history = {.width = 3, .limit = config_is_viewed(config) ? HISTORY_LENGTH : 0}};
        rig->checks[k] = check_create(
            &(CheckSetup){.config = &config->checks.items[k],
                          .rig = rig->name,
                          .recipes = {&commons->plans[0].recipes[k], &commons->plans[1].recipes[k]},
                          .triggers = {stream_plan_trigger(&commons->plans[0]),
                                       stream_plan_trigger(&commons->plans[1])},
                          .streams = config->streams,
                          .listener = group->listener,
                          .grants = &commons->grants,
                          .shelf = owns(rig, SKORO_REFERENCE) ? NULL : &group->shelf});
        if (!rig->checks[k])
            return false;
    }
    return true;
}

static void memo_runs(Rig *rig, Memo *memo)
{
    memo_moment(memo, &rig->awaited_since);
    for (size_t k = 0; k < rig->count; k++)
        check_memo_runs(rig->checks[k], memo);
}

static void memo_streams(Rig *rig, Memo *memo)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side) && !stream_played_path(rig->group->commons->plans[side].config))
            stream_memo(rig->streams[side], memo);
    }
}

void rig_write_memo(Rig *rig, Memo *memo)
{
    memo_runs(rig, memo);
    memo_streams(rig, memo);
}

bool rig_is_in_doubt(const Rig *rig)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side) && !isnan(timeline_doubting_since(stream_timeline(rig->streams[side]))))
            return true;
    }
    return false;
}

Rig *rig_create(RigGroup *group, Text name, uint64_t serial, double awaited_since, Memo *memo)
{
    RigCommons *commons = group->commons;
    size_t count = commons->config->checks.count;
    Rig *rig = allocate(1, sizeof *rig);
    *rig = (Rig){group,
                 name.size > 0 ? text_copy(name) : NULL,
                 serial,
                 awaited_since,
                 .count = count,
                 .checks = allocate(count, sizeof(Check *)),
                 .findings = allocate(count, sizeof *rig->findings)};
    for (SkoroSide side = 0; side < 2; side++)
        rig->streams[side] = owns(rig, side) ? stream_create(&commons->plans[side], rig->name, 0)
                                             : group->shared[side];
    if (commons->golden)
        rig->golden =
            golden_reader_create(commons->golden, &commons->plans[SKORO_REFERENCE], rig->streams);
    if (commons->model)
        rig->model = rig_model_create(commons->model, rig->streams, rig->name);
    if (!create_checks(rig, group)) {
        rig_destroy(rig);
        return NULL;
    }
    if (memo)
        memo_runs(rig, memo);
    for (size_t k = 0; k < count; k++) {
        for (size_t side = 0; side < 2; side++)
            stream_attach(rig->streams[side], rig->checks[k]);
    }
    if (memo)
        memo_streams(rig, memo);
    return rig;
}

void rig_destroy(Rig *rig)
{
    for (size_t k = 0; k < rig->count; k++) {
        for (size_t side = 0; side < 2; side++)
            stream_detach(rig->streams[side], rig->checks[k]);
        check_destroy(rig->checks[k]);
        queue_free(&rig->findings[k].history);
    }
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            stream_destroy(rig->streams[side]);
    }
    golden_reader_destroy(rig->golden);
    rig_model_destroy(rig->model);
    free(rig->checks);
    free(rig->findings);
    free(rig->name);
    free(rig);
}

const char *rig_name(const Rig *rig)
{
    return rig->name;
}

uint64_t rig_serial(const Rig *rig)
{
    return rig->serial;
}

Stream *rig_stream(const Rig *rig, SkoroSide side)
{
    return rig->streams[side];
}

Check *rig_check(const Rig *rig, size_t index)
{
    return rig->checks[index];
}

Findings *rig_findings(const Rig *rig, size_t index)
{
    return &rig->findings[index];
}

void rig_watch_check(Rig *rig, size_t index, double now, double behind_since)
{
    Outlook outlook = {now,
                       rig->awaited_since,
                       behind_since,
                       {stream_view(rig->streams[0]), stream_view(rig->streams[1])},
                       rig->model ? rig_model_view(rig->model, now) : (ModelView){0}};
    /* Either side shows that the other should be there. */
    if (isnan(outlook.awaited_since))
        outlook.awaited_since =
            fmin(hearing_of(rig, 0)->first_heard_at, hearing_of(rig, 1)->first_heard_at);
    check_watch(rig->checks[index], &outlook);
}

void rig_watch(Rig *rig, double now, double behind_since)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            timeline_tend(stream_timeline(rig->streams[side]), now);
    }
    if (rig->model)
        rig_model_tend(rig->model, now);
    for (size_t k = 0; k < rig->count; k++)
        rig_watch_check(rig, k, now, behind_since);
}

bool rig_follow(Rig *rig, double now)
{
    return rig->model && rig_model_turn(rig->model, now);
}

void rig_end_input(Rig *rig)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            stream_finish(rig->streams[side]);
    }
    if (rig->model)
        rig_model_finish(rig->model);
}

void rig_finish(Rig *rig)
{
    for (size_t k = 0; k < rig->count; k++)
        check_finish(rig->checks[k]);
}

double rig_heard_at(const Rig *rig)
{
    double heard_at = rig->awaited_since;
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            heard_at = fmax(heard_at, hearing_of(rig, side)->heard_at);
    }
    return heard_at;
}

double rig_advanced_at(const Rig *rig)
{
    return fmin(hearing_of(rig, 0)->advanced_at, hearing_of(rig, 1)->advanced_at);
}

StatusEvent rig_status(const Rig *rig, size_t index)
{
    const CheckConfig *config = &rig->group->commons->config->checks.items[index];
    const Measure *measure = &rig->findings[index].measure;
    CheckStatus own = check_status(rig->checks[index]);
    StatusEvent status = {.check = config->name,
                          .rig = rig->name,
                          .state = own.state,
                          .t = own.epoch + own.until,
                          .distance = measure->distance,
                          .distance_low = measure->distance_low,
                          .threshold = config->threshold,
                          .lag = measure->lag,
                          .active = own.active,
                          .coverage = own.coverage,
                          .is_behind = own.is_behind,
                          .diagnosis = own.diagnosis};
    for (SkoroSide side = 0; side < 2; side++) {
        const Hearing *hearing = hearing_of(rig, side);
        status.samples[side] = hearing->accepted;
        status.rejected[side] = hearing->rejected;
        status.lost[side] = hearing->lost;
    }
    return status;
}

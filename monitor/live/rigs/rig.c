#include "rig.h"

#include "adapters/base/memory.h"
#include "monitor/config/piped.h"

struct Rig {
    const RigGroup *group;
    char *name;
    uint64_t serial;
    double awaited_since;
    Stream *streams[2];
    RecordedReference *recorded_reference; /* may be null */
    ModelReference *model;                 /* may be null */
    size_t count;                          /* of the checks */
    Check **checks;
    CheckMeasurements *measurements;
};

static bool owns(const Rig *rig, SkoroSide side)
{
    return !rig->group->shared[side];
}

static const StreamStats *stats_of(const Rig *rig, SkoroSide side)
{
    return timeline_stats(stream_timeline(rig->streams[side]));
}

static RunRules live_rules(const StreamConfig streams[2])
{
    return (RunRules){.names = {"the reference", "the system"},
                      .buffers = {streams[SKORO_REFERENCE].buffer, streams[SKORO_SYSTEM].buffer},
                      .alarms_on_incomplete_run = true,
                      .ends_on_purpose = streams_are_scripted(streams),
                      .reports_every_run = streams[SKORO_SYSTEM].may_be_piped,
                      .reference_is_open_ended = streams[SKORO_REFERENCE].file != NULL,
                      .reference_may_overshoot = streams[SKORO_REFERENCE].model.path != NULL};
}

static bool create_checks(Rig *rig, RigGroup *group)
{
    FleetCommon *common = group->common;
    const Config *config = common->config;
    for (size_t k = 0; k < rig->count; k++) {
        rig->measurements[k] = (CheckMeasurements){
            .measure = {NAN, NAN, NAN, 0},
            .history = {.width = 3,
                        .limit = config_may_have_dashboard(config) ? HISTORY_LENGTH : 0}};
        rig->checks[k] = check_create(
            &(CheckSetup){.config = &config->checks.items[k],
                          .rig = rig->name,
                          .inputs = {&common->bindings[0].columns.checks[k],
                                     &common->bindings[1].columns.checks[k]},
                          .triggers = {stream_binding_trigger(&common->bindings[0]),
                                       stream_binding_trigger(&common->bindings[1])},
                          .streams = config->streams,
                          .rules = live_rules(config->streams),
                          .listener = group->listener,
                          .budget_pool = &common->budget_pool,
                          .page_pool = owns(rig, SKORO_REFERENCE) ? NULL : &group->page_pool});
        if (!rig->checks[k])
            return false;
    }
    return true;
}

static const SavedField RIG_FIELDS[] = {
    SAVED_MOMENT(Rig, awaited_since),
    {0},
};

static void serialize_runs(Rig *rig, SavedState *saved)
{
    saved_state_fields(saved, RIG_FIELDS, rig);
    for (size_t k = 0; k < rig->count; k++)
        check_serialize_runs(rig->checks[k], saved);
}

static void serialize_streams(Rig *rig, SavedState *saved)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side) && !stream_played_path(rig->group->common->bindings[side].config))
            stream_serialize(rig->streams[side], saved);
    }
}

void rig_save(Rig *rig, SavedState *saved)
{
    serialize_runs(rig, saved);
    serialize_streams(rig, saved);
}

bool rig_is_buffering(const Rig *rig)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side) &&
            !isnan(timeline_buffering_since(stream_timeline(rig->streams[side]))))
            return true;
    }
    return false;
}

Rig *rig_create(RigGroup *group, Text name, uint64_t serial, double awaited_since,
                SavedState *saved)
{
    FleetCommon *common = group->common;
    size_t count = common->config->checks.count;
    Rig *rig = allocate(1, sizeof *rig);
    *rig = (Rig){group,
                 name.size > 0 ? text_copy(name) : NULL,
                 serial,
                 awaited_since,
                 .count = count,
                 .checks = allocate(count, sizeof(Check *)),
                 .measurements = allocate(count, sizeof *rig->measurements)};
    for (SkoroSide side = 0; side < 2; side++)
        rig->streams[side] = owns(rig, side) ? stream_create(&common->bindings[side],
                                                             &common->logs[side], rig->name, 0)
                                             : group->shared[side];
    if (common->recorded_reference)
        rig->recorded_reference = recorded_reference_create(
            common->recorded_reference, &common->bindings[SKORO_REFERENCE], rig->streams);
    if (common->model)
        rig->model = model_reference_create(common->model, rig->streams, rig->name);
    if (!create_checks(rig, group)) {
        rig_destroy(rig);
        return NULL;
    }
    if (saved)
        serialize_runs(rig, saved);
    for (size_t k = 0; k < count; k++) {
        for (size_t side = 0; side < 2; side++)
            stream_attach(rig->streams[side], rig->checks[k]);
    }
    if (saved)
        serialize_streams(rig, saved);
    return rig;
}

void rig_destroy(Rig *rig)
{
    if (!rig)
        return;
    for (size_t k = 0; k < rig->count; k++) {
        for (size_t side = 0; side < 2; side++)
            stream_detach(rig->streams[side], rig->checks[k]);
        check_destroy(rig->checks[k]);
        row_queue_free(&rig->measurements[k].history);
    }
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            stream_destroy(rig->streams[side]);
    }
    recorded_reference_destroy(rig->recorded_reference);
    model_reference_destroy(rig->model);
    free(rig->checks);
    free(rig->measurements);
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

CheckMeasurements *rig_measurements(const Rig *rig, size_t index)
{
    return &rig->measurements[index];
}

static ReferenceView reference_view(const Rig *rig, double now)
{
    if (rig->model)
        return model_reference_view(rig->model, now);
    if (rig->recorded_reference)
        return (ReferenceView){
            .behind_message = "the recorded reference has ended, and the system runs on unchecked"};
    return (ReferenceView){0};
}

void rig_tick_check(Rig *rig, size_t index, double now, double behind_since)
{
    TickContext tick = {now,
                        rig->awaited_since,
                        behind_since,
                        {stream_view(rig->streams[0]), stream_view(rig->streams[1])},
                        reference_view(rig, now)};
    /* Once either side has sent something, the other is expected too. */
    if (isnan(tick.awaited_since))
        tick.awaited_since =
            fmin(stats_of(rig, 0)->first_received_at, stats_of(rig, 1)->first_received_at);
    check_tick(rig->checks[index], &tick);
}

void rig_tick(Rig *rig, double now, double behind_since)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            timeline_tick(stream_timeline(rig->streams[side]), now);
    }
    if (rig->model)
        model_reference_tick(rig->model, now);
    for (size_t k = 0; k < rig->count; k++)
        rig_tick_check(rig, k, now, behind_since);
}

bool rig_step_model(Rig *rig, double now)
{
    return rig->model && model_reference_advance(rig->model, now);
}

void rig_end_input(Rig *rig)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            stream_finish(rig->streams[side]);
    }
    if (rig->model)
        model_reference_finish(rig->model);
}

void rig_finish(Rig *rig)
{
    for (size_t k = 0; k < rig->count; k++)
        check_finish(rig->checks[k]);
}

double rig_received_at(const Rig *rig)
{
    double received_at = rig->awaited_since;
    for (SkoroSide side = 0; side < 2; side++) {
        if (owns(rig, side))
            received_at = fmax(received_at, stats_of(rig, side)->received_at);
    }
    return received_at;
}

double rig_advanced_at(const Rig *rig)
{
    return fmin(stats_of(rig, 0)->advanced_at, stats_of(rig, 1)->advanced_at);
}

StatusEvent rig_status(const Rig *rig, size_t index)
{
    const CheckConfig *config = &rig->group->common->config->checks.items[index];
    const HorizonMeasurement *measure = &rig->measurements[index].measure;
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
        const StreamStats *stats = stats_of(rig, side);
        status.samples[side] = stats->accepted;
        status.rejected[side] = stats->rejected;
        status.lost[side] = stats->lost;
    }
    return status;
}

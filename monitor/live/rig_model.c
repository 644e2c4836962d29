#include "rig_model.h"

#include "adapters/base/memory.h"
#include "monitor/model/follower.h"

/* Of the system's `stale_after`: an input is given up on before the model counts as behind. */
static const double SHARE_TO_PAUSE = 0.5, SHARE_TO_FORGO = 0.75;

static const double SECONDS_TO_SAY_UNFED = 1;

/* The model must get on while a long batch is still being read. */
enum { POINTS_PER_TURN = 512 };

struct RigModel {
    ModelSource *source;
    const char *rig;
    Timeline *reference;
    StreamView system;
    Follower *follower;
    double now;
    double began_at; /* when the system gave its first point; or NaN */
    char *holdup;
    bool wants_turn; /* most of a large fleet is idle at any moment */
    uint64_t points;
};

static void begin_reference_run(void *model, const RunStart *run)
{
    timeline_begin_run(((RigModel *)model)->reference, run);
}

static void add_reference_hole(void *model, const Hole *hole)
{
    timeline_add_hole(((RigModel *)model)->reference, hole);
}

static void add_reference_row(void *model, double time, const double *values)
{
    timeline_add(((RigModel *)model)->reference, time, values);
}

static void log_halt(void *context, const char *why)
{
    const RigModel *model = context;
    log_limited(&model->source->halts, model->now, "%s%s%s: %s",
                model->source->plan->model->contents.file, model->rig ? " for the rig " : "",
                model->rig ? model->rig : "", why);
}

static void follow_run(void *model, const RunStart *run)
{
    follower_begin_run(((RigModel *)model)->follower, run);
}

static void follow_hole(void *model, const Hole *hole)
{
    follower_hole(((RigModel *)model)->follower, hole);
}

static void follow_point(void *context, const Point *point)
{
    RigModel *model = context;
    double now = timeline_hearing(model->system.timeline)->heard_at;
    if (model->points++ == 0)
        model->began_at = now;
    model_source_mirror(model->source, point->values);
    follower_add(model->follower, point);
    model->wants_turn = true;
    if (model->points % POINTS_PER_TURN == 0)
        rig_model_turn(model, fmax(now, model->now));
}

static void follow_settling(void *model, Settled settled)
{
    follower_settle(((RigModel *)model)->follower, settled);
}

RigModel *rig_model_create(ModelSource *source, Stream *const streams[2], const char *rig)
{
    const StreamConfig *own = stream_view(streams[SKORO_REFERENCE]).config;
    RigModel *model = allocate(1, sizeof *model);
    *model = (RigModel){source, rig, stream_timeline(streams[SKORO_REFERENCE]),
                        stream_view(streams[SKORO_SYSTEM]), .began_at = NAN};
    model->follower = follower_create(&(FollowerSetup){
        source->plan,
        own->buffer,
        own->stale_after,
        false,
        {begin_reference_run, add_reference_hole, add_reference_row, log_halt, model}});
    stream_lead_with(streams[SKORO_SYSTEM],
                     (TimelineListener){follow_run, follow_hole, follow_point, follow_settling,
                                        .context = model});
    return model;
}

void rig_model_destroy(RigModel *model)
{
    if (!model)
        return;
    follower_destroy(model->follower);
    free(model->holdup);
    free(model);
}

bool rig_model_turn(RigModel *model, double now)
{
    if (!model->wants_turn)
        return false;
    model->now = now;
    follower_turn(model->follower, now);
    return model->wants_turn = follower_is_busy(model->follower);
}

static void say_unfed(const RigModel *model)
{
    const ModelPlan *plan = model->source->plan;
    if (model->source->has_said_unfed || isnan(model->began_at))
        return;
    model->source->has_said_unfed = true;
    Names unfed = follower_unfed(model->follower);
    if (unfed.count > 0)
        log_line("warning: %s: %s", plan->model->contents.file,
                 feeders_explain_unfed(&unfed, "`inputs`").text);
    names_free(&unfed);
}

static bool has_stopped_coming(const RigModel *model, size_t column)
{
    const Timeline *system = model->system.timeline;
    return column != NO_NAME && timeline_has_heard(system, column) &&
           timeline_lacks(system, column, &(double){0});
}

void rig_model_tend(RigModel *model, double now)
{
    const Feeders *feeders = &model->source->plan->feeders;
    for (size_t index = 0; index < feeders->count; index++) {
        const Feeder *feeder = &feeders->items[index];
        bool is_missed = has_stopped_coming(model, feeder->streamed_column);
        for (size_t k = 0; k < feeder->derivation.count; k++)
            is_missed |= has_stopped_coming(model, feeder->derivation.inputs[k].column);
        if (is_missed)
            follower_miss_input(model->follower, index);
    }
    double patience = model->system.config->stale_after;
    if (now - timeline_hearing(model->system.timeline)->heard_at > SHARE_TO_PAUSE * patience)
        follower_pause(model->follower);
    if (now - model->began_at > SHARE_TO_FORGO * patience)
        follower_forgo_inputs(model->follower);
    if (now - model->began_at > SECONDS_TO_SAY_UNFED)
        say_unfed(model);
    /* Even one that is idle can be killed. */
    model->wants_turn = true;
}

void rig_model_finish(RigModel *model)
{
    say_unfed(model);
    follower_finish(model->follower);
    model->wants_turn = true;
}

ModelView rig_model_view(RigModel *model, double now)
{
    free(model->holdup);
    model->holdup = follower_is_busy(model->follower)
                        ? string_copy(follower_holdup(model->follower, now).text)
                        : NULL;
    return (ModelView){model->holdup, follower_is_halted(model->follower)};
}

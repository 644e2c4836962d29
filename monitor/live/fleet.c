#include "fleet.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

static const double REFUSAL_SHOWN = 60;

struct Fleet {
    RigCommons commons;
    const RigsConfig *config;
    Names names; /* in step with `rigs` */
    Rig **rigs;
    size_t count;
    uint64_t next_serial;
    double refused_at;
    char refused[LONGEST_RIG_NAME + 1];
};

static Rig *add_rig(Fleet *fleet, Text name, double awaited_since)
{
    Rig *rig = rig_create(&fleet->commons, name, fleet->next_serial++, awaited_since);
    if (!rig)
        return NULL;
    names_add(&fleet->names, name);
    fleet->rigs = reallocate(fleet->rigs, fleet->count + 1, sizeof(Rig *));
    return fleet->rigs[fleet->count++] = rig;
}

static bool init_commons(RigCommons *commons, int bell, Problem *problem)
{
    const Config *config = commons->config;
    if (config->streams[SKORO_REFERENCE].model.path &&
        !(commons->model = model_source_open(config, problem)))
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        StreamPlan *plan = &commons->plans[side];
        stream_plan_init(plan, config, side,
                         commons->model && side == SKORO_SYSTEM ? &commons->model->plan->feeders
                                                                : &(Feeders){0});
        if (!stream_played_path(plan->config) && !stream_has_placeholder(plan->config, TOPIC_RIG))
            commons->shared[side] =
                stream_create(plan, NULL, config_has_rigs(config) ? plan->longest_horizon : 0);
    }
    if (commons->model)
        return model_source_start(commons->model, commons->plans, bell, problem);
    if (!config->streams[SKORO_REFERENCE].file)
        return true;
    commons->golden = golden_load(&commons->plans[SKORO_REFERENCE], problem);
    return commons->golden != NULL;
}

static bool add_known_rigs(Fleet *fleet, double now, Problem *problem)
{
    bool is_ready = config_has_rigs(fleet->commons.config) || add_rig(fleet, text_of(""), NAN);
    /* A rig that is listed should be there, so its absence is an alarm. */
    for (size_t k = 0; is_ready && k < fleet->config->names.count; k++)
        is_ready = add_rig(fleet, text_of(fleet->config->names.items[k]), now) != NULL;
    return is_ready || FAIL(problem, "the checks do not fit in memory");
}

Fleet *fleet_create(const Config *config, CheckListener listener, int bell, double now,
                    Problem *problem)
{
    Fleet *fleet = allocate(1, sizeof *fleet);
    *fleet = (Fleet){.commons = {.config = config, .listener = listener},
                     .config = &config->rigs,
                     .refused_at = NAN};
    if (init_commons(&fleet->commons, bell, problem) && add_known_rigs(fleet, now, problem))
        return fleet;
    fleet_destroy(fleet);
    return NULL;
}

void fleet_destroy(Fleet *fleet)
{
    if (!fleet)
        return;
    for (size_t k = 0; k < fleet->count; k++)
        rig_destroy(fleet->rigs[k]);
    for (size_t side = 0; side < 2; side++) {
        stream_destroy(fleet->commons.shared[side]);
        stream_plan_free(&fleet->commons.plans[side]);
    }
    recording_close(fleet->commons.golden);
    model_source_close(fleet->commons.model);
    names_free(&fleet->names);
    free(fleet->rigs);
    free(fleet);
}

StreamPlan *fleet_plan(Fleet *fleet, SkoroSide side)
{
    return &fleet->commons.plans[side];
}

static Rig *admit_rig(Fleet *fleet, SkoroSide side, Text name, double now)
{
    Problem refusal;
    if (name.size > LONGEST_RIG_NAME || !text_is_printable(name)) {
        problem_set(&refusal, "the rig's name \"%s\" is not printable UTF-8 of up to %d bytes",
                    text_excerpt(name).text, LONGEST_RIG_NAME);
    } else {
        Rig *rig = fleet->count < fleet->config->limit ? add_rig(fleet, name, now) : NULL;
        if (rig)
            return rig;
        snprintf(fleet->refused, sizeof fleet->refused, "%.*s", (int)name.size, name.data);
        fleet->refused_at = now;
        problem_set(&refusal,
                    "the rig \"%s\" is refused, since the limit of %zu rigs is reached; raise "
                    "`rigs.limit`, or use a second monitor",
                    fleet->refused, fleet->count);
    }
    rejections_add(&fleet_plan(fleet, side)->rejections, STREAM_NAMES[side], NULL, REJECT_RIG,
                   refusal.text, now);
    return NULL;
}

Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now)
{
    if (!rig.data)
        return fleet->commons.shared[side];
    size_t place = names_find(&fleet->names, rig);
    if (place != NO_NAME)
        return rig_stream(fleet->rigs[place], side);
    /* With a list of names, the other rigs are another monitor's. */
    const Rig *added = fleet->config->names.count == 0 ? admit_rig(fleet, side, rig, now) : NULL;
    return added ? rig_stream(added, side) : NULL;
}

size_t fleet_count(const Fleet *fleet)
{
    return fleet->count;
}

Rig *fleet_rig(const Fleet *fleet, size_t place)
{
    return place < fleet->count ? fleet->rigs[place] : NULL;
}

Rig *fleet_find(const Fleet *fleet, const char *name)
{
    return fleet_rig(fleet, names_find(&fleet->names, text_of(name ? name : "")));
}

const char *fleet_refused(const Fleet *fleet, double now)
{
    return now - fleet->refused_at < REFUSAL_SHOWN ? fleet->refused : NULL;
}

void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now)
{
    for (size_t k = 0; k < fleet->count; k++)
        timeline_note_backlog(stream_timeline(rig_stream(fleet->rigs[k], side)), has_dropped, now);
}

void fleet_grant(Fleet *fleet, int64_t work)
{
    Grants *grants = &fleet->commons.grants;
    bool is_awaited = grants->is_awaited;
    *grants = (Grants){grants->granted + work, false};
    for (size_t place = 0; is_awaited && place < fleet->count; place++) {
        for (size_t k = 0; k < fleet->commons.config->checks.count; k++)
            check_resume(rig_check(fleet->rigs[place], k));
    }
}

bool fleet_is_behind(const Fleet *fleet)
{
    return fleet->commons.grants.is_awaited;
}

void fleet_watch(Fleet *fleet, double now, double behind_since)
{
    if (fleet->commons.model)
        host_tend(fleet->commons.model->plan->host);
    for (size_t side = 0; side < 2; side++) {
        if (fleet->commons.shared[side])
            timeline_tend(stream_timeline(fleet->commons.shared[side]), now);
    }
    for (size_t k = 0; k < fleet->count; k++)
        rig_watch(fleet->rigs[k], now, behind_since);
}

bool fleet_follow(Fleet *fleet, double now)
{
    bool is_busy = false;
    for (size_t k = 0; fleet->commons.model && k < fleet->count; k++)
        is_busy |= rig_follow(fleet->rigs[k], now);
    return is_busy;
}

void fleet_end_input(Fleet *fleet)
{
    for (size_t side = 0; side < 2; side++) {
        if (fleet->commons.shared[side])
            stream_finish(fleet->commons.shared[side]);
    }
    for (size_t k = 0; k < fleet->count; k++)
        rig_end_input(fleet->rigs[k]);
}

void fleet_finish(Fleet *fleet)
{
    for (size_t k = 0; k < fleet->count; k++)
        rig_finish(fleet->rigs[k]);
}

Rig *fleet_find_gone(const Fleet *fleet, double now)
{
    for (size_t k = 0; fleet->config->names.count == 0 && k < fleet->count; k++) {
        Rig *rig = fleet->rigs[k];
        if (rig_name(rig) && now - rig_heard_at(rig) > fleet->config->forget_after)
            return rig;
    }
    return NULL;
}

void fleet_remove(Fleet *fleet, Rig *rig)
{
    size_t place = names_find(&fleet->names, text_of(rig_name(rig)));
    names_remove(&fleet->names, place);
    fleet->rigs[place] = fleet->rigs[--fleet->count];
    rig_destroy(rig);
}

#include "fleet.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

static const double REFUSAL_SHOWN_SECONDS = 60;

struct Fleet {
    RigGroup group;
    Fleet *whole;  /* the fleet itself, unless it is a part */
    bool is_shown; /* this part's rigs are also listed in the whole */
    const RigsConfig *config;
    Names names; /* in the same order as `rigs` */
    Rig **rigs;
    size_t count;

    /* Only the whole fleet uses these. */
    uint64_t next_serial;
    double refused_at;
    char refused[MAX_RIG_NAME_LENGTH + 1];
};

static Text name_of(const Rig *rig)
{
    return text_of(rig_name(rig) ? rig_name(rig) : "");
}

static void list_rig(Fleet *fleet, Rig *rig)
{
    names_add(&fleet->names, name_of(rig));
    fleet->rigs = reallocate(fleet->rigs, fleet->count + 1, sizeof(Rig *));
    fleet->rigs[fleet->count++] = rig;
}

static void unlist_rig(Fleet *fleet, const Rig *rig)
{
    size_t index = names_find(&fleet->names, name_of(rig));
    names_remove(&fleet->names, index);
    fleet->rigs[index] = fleet->rigs[--fleet->count];
}

Rig *fleet_add(Fleet *fleet, Text name, double awaited_since, SavedState *saved)
{
    Rig *rig = rig_create(&fleet->group, name, fleet->whole->next_serial++, awaited_since, saved);
    if (rig)
        list_rig(fleet, rig);
    if (rig && fleet->is_shown)
        list_rig(fleet->whole, rig);
    return rig;
}

static void remove_rig(Fleet *fleet, Rig *rig)
{
    unlist_rig(fleet, rig);
    if (fleet->is_shown)
        unlist_rig(fleet->whole, rig);
    rig_destroy(rig);
}

static bool init_common(FleetCommon *common, int wakeup, Problem *problem)
{
    const Config *config = common->config;
    if (config->streams[SKORO_REFERENCE].model.path &&
        !(common->model = shared_model_open(config, problem)))
        return false;
    for (SkoroSide side = 0; side < 2; side++)
        stream_binding_init(
            &common->bindings[side], config, side,
            common->model && side == SKORO_SYSTEM ? shared_model_inputs(common->model) : NULL);
    if (common->model)
        return shared_model_start(common->model, common->bindings, wakeup, problem);
    if (!config->streams[SKORO_REFERENCE].file)
        return true;
    common->recorded_reference =
        recorded_reference_load(&common->bindings[SKORO_REFERENCE], problem);
    return common->recorded_reference != NULL;
}

Fleet *fleet_create(const Config *config, int wakeup, Problem *problem)
{
    Fleet *fleet = allocate(1, sizeof *fleet);
    FleetCommon *common = allocate(1, sizeof *common);
    common->config = config;
    for (SkoroSide side = 0; side < 2; side++)
        common->logs[side].stream = STREAM_NAMES[side];
    *fleet = (Fleet){{.common = common}, fleet, .config = &config->rigs, .refused_at = NAN};
    if (init_common(common, wakeup, problem))
        return fleet;
    fleet_destroy(fleet);
    return NULL;
}

static void create_shared_streams(RigGroup *group)
{
    bool has_rigs = config_has_rigs(group->common->config);
    for (SkoroSide side = 0; side < 2; side++) {
        const StreamBinding *binding = &group->common->bindings[side];
        if (!stream_played_path(binding->config) &&
            !stream_has_placeholder(binding->config, TOPIC_RIG))
            group->shared[side] = stream_create(binding, &group->common->logs[side], NULL,
                                                has_rigs ? binding->longest_horizon : 0);
    }
}

bool fleet_open(Fleet *fleet, CheckListener listener, double now, Problem *problem)
{
    fleet->group.listener = listener;
    create_shared_streams(&fleet->group);
    bool is_ready =
        config_has_rigs(fleet->group.common->config) || fleet_add(fleet, text_of(""), NAN, NULL);
    /* A rig that is listed is expected from the start, so its absence raises an alarm. */
    for (size_t k = 0; is_ready && k < fleet->config->names.count; k++)
        is_ready = fleet_add(fleet, text_of(fleet->config->names.items[k]), now, NULL) != NULL;
    return is_ready || FAIL(problem, "the checks do not fit in memory");
}

Fleet *fleet_create_part(Fleet *whole, CheckListener listener)
{
    Fleet *part = allocate(1, sizeof *part);
    *part = (Fleet){
        {.common = whole->group.common, .listener = listener}, whole, .config = whole->config};
    /* The one unnamed rig owns its streams, so that its saved state includes them. */
    if (config_has_rigs(whole->group.common->config))
        create_shared_streams(&part->group);
    return part;
}

void fleet_show_part(Fleet *part)
{
    part->is_shown = true;
    for (size_t k = 0; k < part->count; k++)
        list_rig(part->whole, part->rigs[k]);
}

static void common_destroy(FleetCommon *common)
{
    for (size_t side = 0; side < 2; side++)
        stream_binding_free(&common->bindings[side]);
    recording_close(common->recorded_reference);
    shared_model_close(common->model);
    free(common);
}

void fleet_destroy(Fleet *fleet)
{
    if (!fleet)
        return;
    while (fleet->count > 0)
        remove_rig(fleet, fleet->rigs[fleet->count - 1]);
    for (size_t side = 0; side < 2; side++)
        stream_destroy(fleet->group.shared[side]);
    if (fleet->whole == fleet)
        common_destroy(fleet->group.common);
    names_free(&fleet->names);
    free(fleet->rigs);
    free(fleet);
}

SideLog *fleet_side_log(Fleet *fleet, SkoroSide side)
{
    return &fleet->group.common->logs[side];
}

const StreamBinding *fleet_binding(const Fleet *fleet, SkoroSide side)
{
    return &fleet->group.common->bindings[side];
}

static Rig *admit_rig(Fleet *fleet, SkoroSide side, Text name, double now)
{
    Problem refusal;
    if (name.size > MAX_RIG_NAME_LENGTH || !text_is_printable(name)) {
        problem_set(&refusal, "the rig's name \"%s\" is not printable UTF-8 of up to %d bytes",
                    text_excerpt(name).text, MAX_RIG_NAME_LENGTH);
    } else {
        Rig *rig = fleet->count < fleet->config->limit ? fleet_add(fleet, name, now, NULL) : NULL;
        if (rig)
            return rig;
        Fleet *whole = fleet->whole;
        snprintf(whole->refused, sizeof whole->refused, "%.*s", (int)name.size, name.data);
        whole->refused_at = now;
        problem_set(&refusal,
                    "the rig \"%s\" is refused, since the limit of %zu rigs is reached; raise "
                    "`rigs.limit`, or use a second monitor",
                    whole->refused, fleet->count);
    }
    side_log_reject(fleet_side_log(fleet, side), NULL, REJECT_RIG, refusal.text, now);
    return NULL;
}

Stream *fleet_find_stream(const Fleet *fleet, SkoroSide side, Text rig)
{
    if (!rig.data && !fleet->group.shared[side] && fleet->count == 1 && !rig_name(fleet->rigs[0]))
        return rig_stream(fleet->rigs[0], side);
    if (!rig.data)
        return fleet->group.shared[side];
    size_t index = names_find(&fleet->names, rig);
    return index != NO_NAME ? rig_stream(fleet->rigs[index], side) : NULL;
}

Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now)
{
    Stream *known = fleet_find_stream(fleet, side, rig);
    if (known || !rig.data)
        return known;
    /* With a list of names, any other rig belongs to another monitor. */
    const Rig *added = fleet->config->names.count == 0 ? admit_rig(fleet, side, rig, now) : NULL;
    return added ? rig_stream(added, side) : NULL;
}

size_t fleet_count(const Fleet *fleet)
{
    return fleet->count;
}

Rig *fleet_rig(const Fleet *fleet, size_t index)
{
    return index < fleet->count ? fleet->rigs[index] : NULL;
}

Rig *fleet_find(const Fleet *fleet, const char *name)
{
    return fleet_rig(fleet, names_find(&fleet->names, text_of(name ? name : "")));
}

const char *fleet_refused(const Fleet *fleet, double now)
{
    return now - fleet->refused_at < REFUSAL_SHOWN_SECONDS ? fleet->refused : NULL;
}

void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now)
{
    for (size_t k = 0; k < fleet->count; k++)
        timeline_note_backlog(stream_timeline(rig_stream(fleet->rigs[k], side)), has_dropped, now);
}

void fleet_note_outage(Fleet *fleet, double now)
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (fleet->group.shared[side])
            timeline_note_outage(stream_timeline(fleet->group.shared[side]), now);
        for (size_t k = 0; k < fleet->count; k++)
            timeline_note_outage(stream_timeline(rig_stream(fleet->rigs[k], side)), now);
    }
}

void fleet_grant(Fleet *fleet, int64_t work)
{
    BudgetPool *budget_pool = &fleet->group.common->budget_pool;
    bool is_awaited = budget_pool->is_awaited;
    *budget_pool = (BudgetPool){budget_pool->granted + work, false};
    if (is_awaited)
        fleet_resume(fleet);
}

void fleet_resume(Fleet *fleet)
{
    for (size_t index = 0; index < fleet->count; index++) {
        for (size_t k = 0; k < fleet->group.common->config->checks.count; k++)
            check_resume(rig_check(fleet->rigs[index], k));
    }
}

bool fleet_is_behind(const Fleet *fleet)
{
    return fleet->group.common->budget_pool.is_awaited;
}

void fleet_tick_share(Fleet *fleet, size_t share, size_t shares, double now, double behind_since)
{
    if (fleet->group.common->model)
        shared_model_tick(fleet->group.common->model);
    for (size_t side = 0; side < 2; side++) {
        if (fleet->group.shared[side])
            timeline_tick(stream_timeline(fleet->group.shared[side]), now);
    }
    for (size_t k = share; k < fleet->count; k += shares)
        rig_tick(fleet->rigs[k], now, behind_since);
}

void fleet_tick(Fleet *fleet, double now, double behind_since)
{
    fleet_tick_share(fleet, 0, 1, now, behind_since);
}

bool fleet_step_models(Fleet *fleet, double now)
{
    bool is_busy = false;
    for (size_t k = 0; fleet->group.common->model && k < fleet->count; k++)
        is_busy |= rig_step_model(fleet->rigs[k], now);
    return is_busy;
}

void fleet_end_input(Fleet *fleet)
{
    for (size_t side = 0; side < 2; side++) {
        if (fleet->group.shared[side])
            stream_finish(fleet->group.shared[side]);
    }
    for (size_t k = 0; k < fleet->count; k++)
        rig_end_input(fleet->rigs[k]);
}

void fleet_finish(Fleet *fleet)
{
    for (size_t k = 0; k < fleet->count; k++)
        rig_finish(fleet->rigs[k]);
}

static Rig *find_silent_rig(const Fleet *fleet, double now)
{
    for (size_t k = 0; fleet->config->names.count == 0 && k < fleet->count; k++) {
        Rig *rig = fleet->rigs[k];
        if (rig_name(rig) && now - rig_received_at(rig) > fleet->config->forget_after)
            return rig;
    }
    return NULL;
}

bool fleet_forget_one(Fleet *fleet, double now, char name[MAX_RIG_NAME_LENGTH + 1])
{
    Rig *rig = find_silent_rig(fleet, now);
    if (!rig)
        return false;
    snprintf(name, MAX_RIG_NAME_LENGTH + 1, "%s", rig_name(rig));
    log_line("the rig \"%s\" is forgotten, after %s of silence", name,
             duration_text(fleet->config->forget_after).text);
    rig_end_input(rig);
    rig_finish(rig);
    for (size_t k = 0; k < fleet->group.common->config->checks.count; k++)
        check_clear_all(rig_check(rig, k), "the rig is gone, and has been forgotten");
    remove_rig(fleet, rig);
    return true;
}

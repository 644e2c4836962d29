#include "fleet.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

static double longest_horizon(const CheckList *checks)
{
    double longest = 0;
    for (size_t k = 0; k < checks->count; k++)
        longest = fmax(longest, checks->items[k].horizon);
    return longest;
}

static double least_slack(const CheckList *checks)
{
    double least = INFINITY;
    for (size_t k = 0; k < checks->count; k++)
        least = fmin(least, check_config_slack(&checks->items[k]));
    return least;
}

static Stream *create_stream(Fleet *fleet, SkoroSide side, const char *rig, double memory)
{
    FleetSide *own = &fleet->sides[side];
    return stream_create(&(StreamSetup){&fleet->config->streams[side], side, &own->signals, rig,
                                        &own->rejections, memory});
}

static void destroy_rig(const Fleet *fleet, Rig *rig)
{
    for (size_t k = 0; k < fleet->config->checks.count; k++) {
        for (size_t side = 0; side < 2; side++)
            stream_detach(rig->streams[side], rig->watched[k].check);
        check_destroy(rig->watched[k].check);
        queue_free(&rig->watched[k].history);
    }
    for (size_t side = 0; side < 2; side++) {
        if (!fleet->sides[side].shared)
            stream_destroy(rig->streams[side]);
    }
    free(rig->watched);
    free(rig->name);
    free(rig);
}

static Rig *add_rig(Fleet *fleet, Text name, double awaited_since)
{
    const Config *config = fleet->config;
    Rig *rig = allocate(1, sizeof *rig);
    *rig = (Rig){.name = name.size > 0 ? text_copy(name) : NULL,
                 .serial = fleet->next_serial++,
                 .watched = allocate(config->checks.count, sizeof *rig->watched),
                 .awaited_since = awaited_since};
    for (SkoroSide side = 0; side < 2; side++)
        rig->streams[side] = fleet->sides[side].shared ? fleet->sides[side].shared
                                                       : create_stream(fleet, side, rig->name, 0);
    if (fleet->golden) {
        rig->golden = (GoldenReader){fleet->golden,
                                     rig->streams[SKORO_REFERENCE],
                                     least_slack(&config->checks),
                                     longest_horizon(&config->checks),
                                     0,
                                     0};
        rig->streams[SKORO_SYSTEM]->lead = golden_keep_pace;
        rig->streams[SKORO_SYSTEM]->lead_context = &rig->golden;
    }
    for (size_t k = 0; k < config->checks.count; k++) {
        CheckSetup setup = {&config->checks.items[k],
                            rig->name,
                            {fleet->sides[0].columns[k], fleet->sides[1].columns[k]},
                            {config->streams[0].buffer, config->streams[1].buffer},
                            fleet->listener};
        rig->watched[k] = (Watched){check_create(&setup),
                                    {NAN, NAN, NAN, 0},
                                    {.width = 3, .limit = config->http ? HISTORY_LENGTH : 0}};
        if (!rig->watched[k].check) {
            destroy_rig(fleet, rig);
            return NULL;
        }
    }
    for (size_t k = 0; k < 2 * config->checks.count; k++)
        stream_attach(rig->streams[k % 2], rig->watched[k / 2].check);
    names_add(&fleet->names, name);
    fleet->rigs = reallocate(fleet->rigs, fleet->count + 1, sizeof(Rig *));
    return fleet->rigs[fleet->count++] = rig;
}

static void init_side(Fleet *fleet, SkoroSide side)
{
    const Config *config = fleet->config;
    const StreamConfig *stream = &config->streams[side];
    FleetSide *own = &fleet->sides[side];
    own->columns = allocate(config->checks.count, sizeof *own->columns);
    for (size_t index = 0; index < config->checks.count; index++) {
        const Names *names = &config->checks.items[index].names;
        own->columns[index] = allocate(names->count, sizeof **own->columns);
        for (size_t k = 0; k < names->count; k++)
            own->columns[index][k] =
                names_add(&own->signals, text_of(stream_name_for(stream, names->items[k])));
    }
    if (!stream->file && !stream_has_placeholder(stream, TOPIC_RIG))
        own->shared = create_stream(fleet, side, NULL,
                                    config_has_rigs(config) ? longest_horizon(&config->checks) : 0);
}

bool fleet_init(Fleet *fleet, const Config *config, CheckListener listener, double now,
                Problem *problem)
{
    *fleet = (Fleet){.config = config, .listener = listener, .refused_at = NAN};
    init_side(fleet, SKORO_REFERENCE);
    init_side(fleet, SKORO_SYSTEM);
    if (config->streams[SKORO_REFERENCE].file) {
        fleet->golden = allocate(1, sizeof *fleet->golden);
        if (!golden_load(fleet->golden, &config->streams[SKORO_REFERENCE],
                         &fleet->sides[SKORO_REFERENCE].signals, problem))
            return false;
    }
    bool is_ready = config_has_rigs(config) || add_rig(fleet, text_of(""), NAN);
    /* A rig that is listed should be there, so its absence is an alarm. */
    for (size_t k = 0; is_ready && k < config->rigs.names.count; k++)
        is_ready = add_rig(fleet, text_of(config->rigs.names.items[k]), now) != NULL;
    return is_ready || FAIL(problem, "the checks do not fit in memory");
}

void fleet_free(Fleet *fleet)
{
    for (size_t k = 0; k < fleet->count; k++)
        destroy_rig(fleet, fleet->rigs[k]);
    for (FleetSide *side = fleet->sides; side < fleet->sides + 2; side++) {
        for (size_t k = 0; side->columns && k < fleet->config->checks.count; k++)
            free(side->columns[k]);
        free(side->columns);
        names_free(&side->signals);
        stream_destroy(side->shared);
    }
    if (fleet->golden)
        recording_close(fleet->golden);
    free(fleet->golden);
    names_free(&fleet->names);
    free(fleet->rigs);
}

static Rig *admit_rig(Fleet *fleet, SkoroSide side, Text name, double now)
{
    Problem refusal;
    if (name.size > LONGEST_RIG_NAME || !text_is_printable(name)) {
        problem_set(&refusal, "the rig's name \"%s\" is not printable UTF-8 of up to %d bytes",
                    text_excerpt(name).text, LONGEST_RIG_NAME);
    } else {
        Rig *rig = fleet->count < fleet->config->rigs.limit ? add_rig(fleet, name, now) : NULL;
        if (rig)
            return rig;
        snprintf(fleet->refused, sizeof fleet->refused, "%.*s", (int)name.size, name.data);
        fleet->refused_at = now;
        problem_set(&refusal,
                    "the rig \"%s\" is refused, since the limit of %zu rigs is reached; raise "
                    "`rigs.limit`, or use a second monitor",
                    fleet->refused, fleet->count);
    }
    rejections_add(&fleet->sides[side].rejections, STREAM_NAMES[side], NULL, REJECT_RIG,
                   refusal.text, now);
    return NULL;
}

Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now)
{
    if (!rig.data)
        return fleet->sides[side].shared;
    size_t place = names_find(&fleet->names, rig);
    if (place != NO_NAME)
        return fleet->rigs[place]->streams[side];
    /* With a list of names, the other rigs are another monitor's. */
    const Rig *added =
        fleet->config->rigs.names.count == 0 ? admit_rig(fleet, side, rig, now) : NULL;
    return added ? added->streams[side] : NULL;
}

Rig *fleet_find(const Fleet *fleet, const char *name)
{
    size_t place = names_find(&fleet->names, text_of(name));
    return place == NO_NAME ? NULL : fleet->rigs[place];
}

void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now)
{
    for (size_t k = 0; k < fleet->count; k++)
        stream_note_backlog(fleet->rigs[k]->streams[side], has_dropped, now);
}

/* A stream that all rigs share is watched along with the first. */
static void watch_rig(const Fleet *fleet, Rig *rig, double now)
{
    Stream *reference = rig->streams[SKORO_REFERENCE], *system = rig->streams[SKORO_SYSTEM];
    double awaited_since = isnan(rig->awaited_since)
                               ? fmin(reference->first_heard_at, system->first_heard_at)
                               : rig->awaited_since;
    bool is_first = rig == fleet->rigs[0];
    if (is_first || !fleet->sides[SKORO_SYSTEM].shared)
        stream_watch(system, now, awaited_since);
    /* A file is only as late as the system that it follows. */
    if (fleet->golden ? reference->runs > 0 : is_first || !fleet->sides[SKORO_REFERENCE].shared)
        stream_watch(reference, fleet->golden ? system->advanced_at : now, awaited_since);
    double patience = fmax(reference->setup.config->stale_after, system->setup.config->stale_after);
    for (size_t k = 0; k < fleet->config->checks.count; k++)
        check_watch_clocks(rig->watched[k].check, now, patience);
}

void fleet_watch(Fleet *fleet, double now)
{
    for (size_t k = 0; k < fleet->count; k++)
        watch_rig(fleet, fleet->rigs[k], now);
}

Rig *fleet_find_gone(const Fleet *fleet, double now)
{
    for (size_t k = 0; fleet->config->rigs.names.count == 0 && k < fleet->count; k++) {
        Rig *rig = fleet->rigs[k];
        double heard_at = rig->awaited_since;
        for (size_t side = 0; side < 2; side++)
            heard_at =
                fleet->sides[side].shared ? heard_at : fmax(heard_at, rig->streams[side]->heard_at);
        if (rig->name && now - heard_at > fleet->config->rigs.forget_after)
            return rig;
    }
    return NULL;
}

void fleet_remove(Fleet *fleet, Rig *rig)
{
    size_t place = names_find(&fleet->names, text_of(rig->name));
    names_remove(&fleet->names, place);
    fleet->rigs[place] = fleet->rigs[--fleet->count];
    destroy_rig(fleet, rig);
}

StatusEvent rig_status(const Rig *rig, size_t check)
{
    const Watched *watched = &rig->watched[check];
    const Check *own = watched->check;
    const GateSide *sides = own->gate.sides;
    StatusEvent status = {.check = own->config->name,
                          .rig = rig->name,
                          .state = check_state(own),
                          .t = own->gate.epoch + fmin(sides[0].newest, sides[1].newest),
                          .distance = watched->measure.distance,
                          .distance_low = watched->measure.distance_low,
                          .threshold = own->config->threshold,
                          .lag = watched->measure.lag,
                          .active = check_active(own)};
    for (size_t side = 0; side < 2; side++) {
        status.samples[side] = rig->streams[side]->accepted;
        status.rejected[side] = rig->streams[side]->rejected;
        status.lost[side] = rig->streams[side]->lost;
    }
    return status;
}

#include "partition_state.h"

#include "adapters/base/memory.h"
#include "checkpoints.h"
#include "monitor/cluster/jetstream/subjects.h"
#include "monitor/live/run_log.h"

/* Stands for an event of the replay, which nobody hears. */
static const int64_t UNTOLD = -1;

static const char EXPIRED[] = "the servers no longer had samples that no monitor had checked; run "
                              "more monitors, or raise `cluster.keep`";
static const char DAMAGED[] = "the last monitor's record is damaged, so what it had left to check "
                              "may have been passed over";

struct PartitionState {
    PartitionStateSetup setup;
    Fleet *fleet;
    Checkpoints *checkpoints;
    StreamClock clock;
    uint64_t position, decided;
    double latest; /* the time of any message up to those two; or NaN */
    Buffer checks; /* the predecessor's memo of them, until the replay is over */
    bool is_live, has_changed, is_damaged;
    uint64_t first_unwritten, first_unstored; /* serials of new rigs; or UINT64_MAX */
    double step, marks_due;
    uint64_t lost_until; /* the last message that the replay has found gone, or 0 */
    double lost_at;      /* when one was last found gone; or NaN */
};

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    const PartitionState *partition_state = context;
    return partition_state->is_live ? event_log_add_alarm(partition_state->setup.log, event)
                                    : UNTOLD;
}

static void take_incident(void *context, const Check *check, const Incident *incident)
{
    const CheckListener *listener = &((const PartitionState *)context)->setup.listener;
    if (incident->seq != UNTOLD)
        listener->incident(listener->context, check, incident);
}

static void take_stretch(void *context, const Check *check, uint64_t pair, Span stretch)
{
    const CheckListener *listener = &((const PartitionState *)context)->setup.listener;
    listener->compared(listener->context, check, pair, stretch);
}

static void take_report(void *context, const Check *check, const RunReport *report)
{
    const PartitionState *partition_state = context;
    const CheckListener *listener = &partition_state->setup.listener;
    if (partition_state->is_live && partition_state->setup.config->run_events) {
        Names omissions = {0};
        RunEvent run = run_event_of(check, report, &omissions);
        event_log_owe(partition_state->setup.log, &run);
        names_free(&omissions);
    }
    if (partition_state->is_live)
        listener->run(listener->context, check, report);
}

static void open_fleet(PartitionState *partition_state)
{
    const CheckListener *outer = &partition_state->setup.listener;
    partition_state->fleet = fleet_create_part(
        partition_state->setup.whole,
        (CheckListener){take_alarm, outer->incident ? take_incident : NULL,
                        outer->compared ? take_stretch : NULL, outer->run ? take_report : NULL,
                        NULL, outer->wants_all_compared, partition_state});
    partition_state->checkpoints = checkpoints_create(
        partition_state->setup.config, partition_state->fleet, partition_state->decided);
}

static void close_fleet(PartitionState *partition_state)
{
    checkpoints_destroy(partition_state->checkpoints);
    fleet_destroy(partition_state->fleet);
}

/* Whatever it has made of the memo so far is not to be trusted. */
static void start_afresh(PartitionState *partition_state)
{
    close_fleet(partition_state);
    open_fleet(partition_state);
    buffer_clear(&partition_state->checks);
    partition_state->is_damaged = true;
}

PartitionState *partition_state_create(const PartitionStateSetup *setup, StreamPosition decided,
                                       Text saved)
{
    PartitionState *partition_state = allocate(1, sizeof *partition_state);
    *partition_state = (PartitionState){*setup,
                                        .clock = stream_clock_of(setup->config),
                                        .decided = decided.seq,
                                        .latest = decided.time,
                                        .first_unwritten = UINT64_MAX,
                                        .first_unstored = UINT64_MAX,
                                        .lost_at = NAN};
    open_fleet(partition_state);
    SavedState read = {.unread = saved};
    if (saved.size > 0) {
        checkpoints_serialize(partition_state->checkpoints, &read);
        buffer_add(&partition_state->checks, read.unread.data, read.unread.size);
    }
    if (read.is_damaged)
        start_afresh(partition_state);
    partition_state->position =
        checkpoints_first(partition_state->checkpoints, decided.seq + 1) - 1;
    return partition_state;
}

void partition_state_destroy(PartitionState *partition_state)
{
    if (!partition_state)
        return;
    close_fleet(partition_state);
    buffer_free(&partition_state->checks);
    free(partition_state);
}

static const SavedField PARTITION_FIELDS[] = {
    SAVED(PartitionState, clock.stands_until),
    SAVED_MOMENT(PartitionState, lost_at),
    {0},
};

static void serialize_checks(PartitionState *partition_state, SavedState *saved)
{
    saved_state_fields(saved, PARTITION_FIELDS, partition_state);
    const Names *rigs = checkpoints_rigs(partition_state->checkpoints);
    for (size_t index = 0; index < rigs->count; index++) {
        const Rig *rig = fleet_find(partition_state->fleet, rigs->items[index]);
        for (size_t k = 0; k < partition_state->setup.config->checks.count; k++)
            check_serialize(rig_check(rig, k), saved);
    }
}

void partition_state_save(PartitionState *partition_state, Buffer *written)
{
    SavedState saved = {written, .now = partition_state->clock.now};
    checkpoints_serialize(partition_state->checkpoints, &saved);
    serialize_checks(partition_state, &saved);
    partition_state->has_changed = false;
    partition_state->first_unstored = partition_state->first_unwritten;
    partition_state->first_unwritten = UINT64_MAX;
}

void partition_state_note_stored(PartitionState *partition_state)
{
    partition_state->first_unstored = UINT64_MAX;
}

static void raise_gap(const PartitionState *partition_state, const char *name)
{
    const Rig *rig = fleet_find(partition_state->fleet, name);
    for (size_t k = 0; k < partition_state->setup.config->checks.count; k++)
        check_raise_gap(rig_check(rig, k), partition_state->is_damaged ? DAMAGED : EXPIRED);
}

static void raise_gaps(PartitionState *partition_state)
{
    const Names *rigs = checkpoints_rigs(partition_state->checkpoints);
    for (size_t k = 0; k < rigs->count; k++) {
        if (partition_state->lost_until > partition_state->decided ||
            checkpoints_need(partition_state->checkpoints, text_of(rigs->items[k]),
                             partition_state->lost_until))
            raise_gap(partition_state, rigs->items[k]);
    }
    if (partition_state->lost_until > partition_state->decided)
        partition_state->lost_at = partition_state->clock.now;
    partition_state->lost_until = 0;
}

static void add_expected(PartitionState *partition_state, const char *name, StreamPosition place)
{
    const Config *config = partition_state->setup.config;
    if (partition_of(config, text_of(name)) == partition_state->setup.log->partition &&
        !fleet_find(partition_state->fleet, name) &&
        fleet_add(partition_state->fleet, text_of(name),
                  name[0] != '\0' ? partition_state->clock.now : NAN, NULL))
        checkpoints_add(partition_state->checkpoints, text_of(name), place);
}

static void add_all_expected(PartitionState *partition_state, StreamPosition place)
{
    const Config *config = partition_state->setup.config;
    if (!config_has_rigs(config))
        add_expected(partition_state, "", place);
    for (size_t k = 0; k < config->rigs.names.count; k++)
        add_expected(partition_state, config->rigs.names.items[k], place);
}

static void restore_rigs(PartitionState *partition_state, uint64_t seq)
{
    if (!partition_state->is_live &&
        !checkpoints_restore(partition_state->checkpoints, seq, partition_state->clock.now))
        start_afresh(partition_state);
}

static void go_live(PartitionState *partition_state, StreamPosition place)
{
    restore_rigs(partition_state, partition_state->decided + 1);
    SavedState saved = {
        .unread = {buffer_text(&partition_state->checks), partition_state->checks.size},
        .now = partition_state->clock.now};
    if (saved.unread.size > 0)
        serialize_checks(partition_state, &saved);
    if (saved.is_damaged)
        start_afresh(partition_state);
    buffer_free(&partition_state->checks);
    if (partition_state->is_damaged) {
        event_log_clear_alarms(partition_state->setup.log, DAMAGED);
        partition_state->lost_until = UINT64_MAX;
    }
    const Config *config = partition_state->setup.config;
    fleet_show_part(partition_state->fleet);
    partition_state->is_live = partition_state->has_changed = true;
    /* Partitions that are taken together should not all write their records together. */
    partition_state->marks_due = place.time + checkpoints_interval(config) *
                                                  (double)partition_state->setup.log->partition /
                                                  (double)config->cluster.partitions;
}

static void watch(PartitionState *partition_state, StreamPosition place)
{
    double now = partition_state->clock.now;
    fleet_tick(partition_state->fleet, now, NAN);
    if (!partition_state->is_live)
        return;
    for (char rig[MAX_RIG_NAME_LENGTH + 1]; fleet_forget_one(partition_state->fleet, now, rig);) {
        checkpoints_remove(partition_state->checkpoints, text_of(rig));
        if (partition_state->setup.forget)
            partition_state->setup.forget(partition_state->setup.listener.context, rig);
    }
    double interval = checkpoints_interval(partition_state->setup.config);
    if (place.time < partition_state->marks_due &&
        place.time >= partition_state->marks_due - interval)
        return;
    partition_state->marks_due = place.time + interval;
    partition_state->has_changed = true;
    checkpoints_tick(partition_state->checkpoints, place, now);
}

double partition_state_step_of(const Config *config, double time)
{
    return floor(time / stream_clock_marker_interval(config));
}

static void lose_before(PartitionState *partition_state, StreamPosition place, bool counts_anew)
{
    if (isnan(partition_state->clock.now))
        stream_clock_advance(&partition_state->clock, place.time);
    restore_rigs(partition_state, counts_anew ? UINT64_MAX : place.seq - 1);
    if (counts_anew) {
        checkpoints_count_anew(partition_state->checkpoints, place);
        partition_state->decided = place.seq - 1;
    }
    stream_clock_note_outage(&partition_state->clock);
    fleet_note_outage(partition_state->fleet, partition_state->clock.outage_at);
    partition_state->lost_until =
        partition_state->is_live || counts_anew ? UINT64_MAX : place.seq - 1;
    partition_state->position = place.seq - 1;
}

void partition_state_lose_before(PartitionState *partition_state, StreamPosition place)
{
    lose_before(partition_state, place, false);
}

/* What the predecessor did between two messages, in the same order. */
static bool reach(PartitionState *partition_state, StreamPosition place)
{
    /* An old number on a new message: the servers have lost the whole stream. */
    if ((place.seq <= partition_state->position || place.seq <= partition_state->decided) &&
        place.time > partition_state->latest + partition_state->clock.min_outage)
        lose_before(partition_state, place, true);
    if (place.seq <= partition_state->position)
        return false;
    if (isnan(partition_state->clock.now))
        stream_clock_advance(&partition_state->clock, place.time);
    bool goes_live = !partition_state->is_live && place.seq > partition_state->decided;
    if (goes_live)
        go_live(partition_state, place);
    if (stream_clock_advance(&partition_state->clock, place.time))
        fleet_note_outage(partition_state->fleet, partition_state->clock.outage_at);
    double step = partition_state_step_of(partition_state->setup.config, place.time);
    if (step != partition_state->step)
        watch(partition_state, place);
    partition_state->step = step;
    restore_rigs(partition_state, place.seq);
    if (goes_live)
        add_all_expected(partition_state, place);
    if (partition_state->is_live && partition_state->lost_until > 0)
        raise_gaps(partition_state);
    partition_state->position = place.seq;
    partition_state->latest = fmax(partition_state->latest, place.time);
    return true;
}

void partition_state_pass(PartitionState *partition_state, StreamPosition place)
{
    reach(partition_state, place);
}

/* One that is first heard just after a loss may have been there before. */
static void note_new_rig(PartitionState *partition_state, Text name, StreamPosition place)
{
    char *copy = text_copy(name);
    const StreamConfig *streams = partition_state->setup.config->streams;
    const Rig *rig = strlen(copy) == name.size ? fleet_find(partition_state->fleet, copy) : NULL;
    if (rig) {
        if (partition_state->first_unwritten == UINT64_MAX)
            partition_state->first_unwritten = rig_serial(rig);
        checkpoints_add(partition_state->checkpoints, name, place);
        partition_state->has_changed = true;
        if (partition_state->clock.now - partition_state->lost_at <=
            fmax(streams[0].stale_after, streams[1].stale_after))
            raise_gap(partition_state, copy);
    }
    free(copy);
}

void partition_state_take(PartitionState *partition_state, StreamPosition place,
                          const Message *message, const bool sides[2], Text rig)
{
    if (!reach(partition_state, place))
        return;
    bool is_known = !rig.data || checkpoints_has(partition_state->checkpoints, rig);
    if (!is_known && !partition_state->is_live)
        return;
    router_turn_to(partition_state->setup.router, partition_state->fleet);
    for (SkoroSide side = 0; side < 2; side++) {
        if (sides[side])
            router_take(partition_state->setup.router, side, message, partition_state->clock.now);
    }
    if (!is_known)
        note_new_rig(partition_state, rig, place);
}

void partition_state_resume(PartitionState *partition_state)
{
    fleet_resume(partition_state->fleet);
}

void partition_state_flush_incidents(PartitionState *partition_state)
{
    for (size_t place = 0; place < fleet_count(partition_state->fleet); place++) {
        for (size_t k = 0; k < partition_state->setup.config->checks.count; k++)
            check_flush_incidents(rig_check(fleet_rig(partition_state->fleet, place), k));
    }
}

StreamPosition partition_state_decided(const PartitionState *partition_state)
{
    return (StreamPosition){partition_state->position, partition_state->latest};
}

uint64_t partition_state_position(const PartitionState *partition_state)
{
    return partition_state->position;
}

bool partition_state_is_live(const PartitionState *partition_state)
{
    return partition_state->is_live;
}

bool partition_state_has_changed(const PartitionState *partition_state)
{
    return partition_state->has_changed;
}

bool partition_state_may_show_ok(const PartitionState *partition_state, const char *name)
{
    const Rig *rig = fleet_find(partition_state->fleet, name);
    return rig_serial(rig) < partition_state->first_unwritten &&
           rig_serial(rig) < partition_state->first_unstored &&
           !(stream_clock_stands(&partition_state->clock) &&
             rig_advanced_at(rig) <= partition_state->clock.outage_at);
}

double partition_state_now(const PartitionState *partition_state)
{
    return partition_state->clock.now;
}

#include "partition_state.h"

#include "adapters/base/memory.h"
#include "checkpoints.h"
#include "monitor/cluster/jetstream/subjects.h"
#include "monitor/live/run_log.h"

/* The seq of an alarm event during the replay. The predecessor has already emitted the event. */
static const int64_t REPLAYED_SEQ = -1;

static const char EXPIRED_MESSAGE[] =
    "the servers dropped samples before any monitor had checked them; run more monitors, or raise "
    "`cluster.keep` and the limits on JetStream's storage";
static const char REFUSED_MESSAGE[] =
    "JetStream was full, so any samples that their sender did not send again are lost";
static const char DAMAGED_MESSAGE[] =
    "the previous monitor's saved state is damaged, so some samples may not have been checked";

struct PartitionState {
    PartitionStateSetup setup;
    Fleet *fleet;
    Checkpoints *checkpoints;
    StreamClock clock;
    uint64_t last_seq;   /* of the last message that was taken or is not needed */
    uint64_t decided;    /* the replay ends after the message with this seq */
    double latest_time;  /* of any message up to those two; or NaN */
    Buffer saved_checks; /* the predecessor's check states, kept until the replay is over */
    bool is_live, has_changed;
    bool is_damaged;          /* the predecessor's saved state could not be read */
    uint64_t first_unwritten; /* the serial of the first rig added since a save; or UINT64_MAX */
    uint64_t first_unstored;  /* the same for the rigs in a save that is not yet stored */
    double step;              /* of the last message, by partition_state_step_of */
    double checkpoints_due;   /* by the servers' time */
    uint64_t lost_until; /* of a loss not yet alarmed: its last seq, or UINT64_MAX for any; or 0 */
    double lost_at;      /* when unchecked messages were last found to be lost; or NaN */
    const char *loss_message; /* for the gap alarms of the last loss */
    bool is_refusing;         /* the servers had no room for samples at this point */
    bool has_refusal; /* they have had none, and the rigs have yet to get their gap alarms */
};

static int64_t on_alarm(void *context, const AlarmEvent *event)
{
    const PartitionState *state = context;
    return state->is_live ? event_log_add_alarm(state->setup.log, event) : REPLAYED_SEQ;
}

static void on_incident(void *context, const Check *check, const Incident *incident)
{
    const CheckListener *listener = &((const PartitionState *)context)->setup.listener;
    if (incident->seq != REPLAYED_SEQ)
        listener->incident(listener->context, check, incident);
}

static void on_compared(void *context, const Check *check, uint64_t pair, Span span)
{
    const CheckListener *listener = &((const PartitionState *)context)->setup.listener;
    listener->compared(listener->context, check, pair, span);
}

static void on_run(void *context, const Check *check, const RunReport *report)
{
    const PartitionState *state = context;
    const CheckListener *listener = &state->setup.listener;
    if (state->is_live && state->setup.config->run_events) {
        Names why_incomplete = {0};
        RunEvent run = run_event_of(check, report, &why_incomplete);
        event_log_add_pending_run(state->setup.log, &run);
        names_free(&why_incomplete);
    }
    if (state->is_live)
        listener->run(listener->context, check, report);
}

static void open_fleet(PartitionState *state)
{
    const CheckListener *outer = &state->setup.listener;
    state->fleet = fleet_create_part(state->setup.whole_fleet,
                                     (CheckListener){on_alarm, outer->incident ? on_incident : NULL,
                                                     outer->compared ? on_compared : NULL,
                                                     outer->run ? on_run : NULL, NULL,
                                                     outer->wants_all_compared, state});
    state->checkpoints = checkpoints_create(state->setup.config, state->fleet, state->decided);
}

static void close_fleet(PartitionState *state)
{
    checkpoints_destroy(state->checkpoints);
    fleet_destroy(state->fleet);
}

/* Drops all that was restored so far, since no part of a damaged state can be trusted. */
static void discard_saved_state(PartitionState *state)
{
    close_fleet(state);
    open_fleet(state);
    buffer_clear(&state->saved_checks);
    state->is_damaged = true;
}

PartitionState *partition_state_create(const PartitionStateSetup *setup, StreamPosition decided,
                                       Text saved)
{
    PartitionState *state = allocate(1, sizeof *state);
    *state = (PartitionState){*setup,
                              .clock = stream_clock_of(setup->config),
                              .decided = decided.seq,
                              .latest_time = decided.time,
                              .first_unwritten = UINT64_MAX,
                              .first_unstored = UINT64_MAX,
                              .lost_at = NAN,
                              .loss_message = EXPIRED_MESSAGE};
    open_fleet(state);
    SavedState read = {.unread = saved};
    if (saved.size > 0) {
        checkpoints_serialize(state->checkpoints, &read);
        buffer_add(&state->saved_checks, read.unread.data, read.unread.size);
    }
    if (read.is_damaged)
        discard_saved_state(state);
    state->last_seq = checkpoints_first(state->checkpoints, decided.seq + 1) - 1;
    return state;
}

void partition_state_destroy(PartitionState *state)
{
    if (!state)
        return;
    close_fleet(state);
    buffer_free(&state->saved_checks);
    free(state);
}

static const SavedField PARTITION_FIELDS[] = {
    SAVED(PartitionState, clock.stopped_until),
    SAVED_MOMENT(PartitionState, lost_at),
    {0},
};

static void serialize_checks(PartitionState *state, SavedState *saved)
{
    saved_state_fields(saved, PARTITION_FIELDS, state);
    const Names *rigs = checkpoints_rigs(state->checkpoints);
    for (size_t index = 0; index < rigs->count; index++) {
        const Rig *rig = fleet_find(state->fleet, rigs->items[index]);
        for (size_t k = 0; k < state->setup.config->checks.count; k++)
            check_serialize(rig_check(rig, k), saved);
    }
}

void partition_state_save(PartitionState *state, Buffer *written)
{
    SavedState saved = {written, .now = state->clock.now};
    checkpoints_serialize(state->checkpoints, &saved);
    serialize_checks(state, &saved);
    state->has_changed = false;
    state->first_unstored = state->first_unwritten;
    state->first_unwritten = UINT64_MAX;
}

void partition_state_note_stored(PartitionState *state)
{
    state->first_unstored = UINT64_MAX;
}

static void raise_gap(const PartitionState *state, const char *name)
{
    const Rig *rig = fleet_find(state->fleet, name);
    for (size_t k = 0; k < state->setup.config->checks.count; k++)
        check_raise_gap(rig_check(rig, k), state->loss_message);
}

/* A loss of messages that no member had checked concerns every rig. A loss within the replay
 * concerns only the rigs that needed those messages. */
static void raise_gaps(PartitionState *state)
{
    const Names *rigs = checkpoints_rigs(state->checkpoints);
    for (size_t k = 0; k < rigs->count; k++) {
        if (state->lost_until > state->decided ||
            checkpoints_need(state->checkpoints, text_of(rigs->items[k]), state->lost_until))
            raise_gap(state, rigs->items[k]);
    }
    if (state->lost_until > state->decided)
        state->lost_at = state->clock.now;
    state->lost_until = 0;
}

static void add_expected(PartitionState *state, const char *name, StreamPosition position)
{
    const Config *config = state->setup.config;
    if (partition_of(config, text_of(name)) == state->setup.log->partition &&
        !fleet_find(state->fleet, name) &&
        fleet_add(state->fleet, text_of(name), name[0] != '\0' ? state->clock.now : NAN, NULL))
        checkpoints_add(state->checkpoints, text_of(name), position);
}

/* Adds the partition's rigs that the config names, so that one that never sends is reported. */
static void add_all_expected(PartitionState *state, StreamPosition position)
{
    const Config *config = state->setup.config;
    if (!config_has_rigs(config))
        add_expected(state, "", position);
    for (size_t k = 0; k < config->rigs.names.count; k++)
        add_expected(state, config->rigs.names.items[k], position);
}

static void restore_rigs(PartitionState *state, uint64_t seq)
{
    if (!state->is_live && !checkpoints_restore(state->checkpoints, seq, state->clock.now))
        discard_saved_state(state);
}

static void go_live(PartitionState *state, StreamPosition position)
{
    restore_rigs(state, state->decided + 1);
    SavedState saved = {.unread = {buffer_text(&state->saved_checks), state->saved_checks.size},
                        .now = state->clock.now};
    if (saved.unread.size > 0)
        serialize_checks(state, &saved);
    if (saved.is_damaged)
        discard_saved_state(state);
    buffer_free(&state->saved_checks);
    if (state->is_damaged) {
        event_log_clear_alarms(state->setup.log, DAMAGED_MESSAGE);
        state->lost_until = UINT64_MAX;
        state->loss_message = DAMAGED_MESSAGE;
    }
    const Config *config = state->setup.config;
    fleet_show_part(state->fleet);
    state->is_live = state->has_changed = true;
    /* Staggers the checkpoints, so that partitions taken over together do not all write their
     * records together. */
    state->checkpoints_due = position.time + checkpoints_interval(config) *
                                                 (double)state->setup.log->partition /
                                                 (double)config->cluster.partitions;
}

static void tick(PartitionState *state, StreamPosition position)
{
    double now = state->clock.now;
    fleet_tick(state->fleet, now, NAN);
    if (!state->is_live)
        return;
    for (char rig[MAX_RIG_NAME_LENGTH + 1]; fleet_forget_one(state->fleet, now, rig);) {
        checkpoints_remove(state->checkpoints, text_of(rig));
        if (state->setup.forget)
            state->setup.forget(state->setup.listener.context, rig);
    }
    double interval = checkpoints_interval(state->setup.config);
    if (position.time < state->checkpoints_due &&
        position.time >= state->checkpoints_due - interval)
        return;
    state->checkpoints_due = position.time + interval;
    state->has_changed = true;
    checkpoints_tick(state->checkpoints, position, now);
}

double partition_state_step_of(const Config *config, double time)
{
    return floor(time / stream_clock_marker_interval(config));
}

/* `is_stream_reset` means that the stream was created anew, and its seqs have started again. */
static void lose_before(PartitionState *state, StreamPosition position, bool is_stream_reset)
{
    if (isnan(state->clock.now))
        stream_clock_advance(&state->clock, position.time);
    restore_rigs(state, is_stream_reset ? UINT64_MAX : position.seq - 1);
    if (is_stream_reset) {
        checkpoints_reset(state->checkpoints, position);
        state->decided = position.seq - 1;
    }
    stream_clock_note_outage(&state->clock);
    fleet_note_outage(state->fleet, state->clock.outage_at);
    state->lost_until = state->is_live || is_stream_reset ? UINT64_MAX : position.seq - 1;
    state->loss_message = EXPIRED_MESSAGE;
    state->last_seq = position.seq - 1;
}

void partition_state_note_refusals(PartitionState *state, uint64_t before_seq)
{
    bool is_refusing = state->last_seq < before_seq && state->decided < before_seq;
    state->has_refusal |= is_refusing && !state->is_refusing;
    state->is_refusing = is_refusing;
    if (is_refusing && state->is_live)
        fleet_note_outage(state->fleet, state->clock.now);
}

/* The servers do not say whose messages they have refused, so the loss concerns every rig. */
static void lose_refused(PartitionState *state)
{
    state->has_refusal = false;
    state->lost_until = UINT64_MAX;
    state->loss_message = REFUSED_MESSAGE;
}

void partition_state_lose_before(PartitionState *state, StreamPosition position)
{
    lose_before(state, position, false);
}

/* Does all that is due before the message at `position`, in the same order in a replay as live.
 * Returns false if the partition has already had the message. */
static bool advance_to(PartitionState *state, StreamPosition position)
{
    /* An old seq on a new message means that the servers have lost the whole stream. */
    if ((position.seq <= state->last_seq || position.seq <= state->decided) &&
        position.time > state->latest_time + state->clock.min_outage)
        lose_before(state, position, true);
    if (position.seq <= state->last_seq)
        return false;
    if (isnan(state->clock.now))
        stream_clock_advance(&state->clock, position.time);
    bool goes_live = !state->is_live && position.seq > state->decided;
    if (goes_live)
        go_live(state, position);
    if (stream_clock_advance(&state->clock, position.time))
        fleet_note_outage(state->fleet, state->clock.outage_at);
    double step = partition_state_step_of(state->setup.config, position.time);
    if (step != state->step)
        tick(state, position);
    state->step = step;
    restore_rigs(state, position.seq);
    if (goes_live)
        add_all_expected(state, position);
    if (state->has_refusal && state->is_live)
        lose_refused(state);
    if (state->is_live && state->lost_until > 0)
        raise_gaps(state);
    state->last_seq = position.seq;
    state->latest_time = fmax(state->latest_time, position.time);
    return true;
}

void partition_state_skip(PartitionState *state, StreamPosition position)
{
    advance_to(state, position);
}

/* A rig that first appears just after a loss may have sent some of the lost messages, so it gets a
 * gap alarm too. */
static void note_new_rig(PartitionState *state, Text name, StreamPosition position)
{
    char *copy = text_copy(name);
    const StreamConfig *streams = state->setup.config->streams;
    const Rig *rig = strlen(copy) == name.size ? fleet_find(state->fleet, copy) : NULL;
    if (rig) {
        if (state->first_unwritten == UINT64_MAX)
            state->first_unwritten = rig_serial(rig);
        checkpoints_add(state->checkpoints, name, position);
        state->has_changed = true;
        if (state->clock.now - state->lost_at <=
            fmax(streams[0].stale_after, streams[1].stale_after))
            raise_gap(state, copy);
    }
    free(copy);
}

void partition_state_take(PartitionState *state, StreamPosition position, const Message *message,
                          const bool sides[2], Text rig)
{
    if (!advance_to(state, position))
        return;
    bool is_known = !rig.data || checkpoints_has(state->checkpoints, rig);
    if (!is_known && !state->is_live)
        return;
    router_set_part(state->setup.router, state->fleet);
    for (SkoroSide side = 0; side < 2; side++) {
        if (sides[side])
            router_take(state->setup.router, side, message, state->clock.now);
    }
    if (!is_known)
        note_new_rig(state, rig, position);
}

void partition_state_resume(PartitionState *state)
{
    fleet_resume(state->fleet);
}

void partition_state_flush_incidents(PartitionState *state)
{
    for (size_t index = 0; index < fleet_count(state->fleet); index++) {
        for (size_t k = 0; k < state->setup.config->checks.count; k++)
            check_flush_incidents(rig_check(fleet_rig(state->fleet, index), k));
    }
}

StreamPosition partition_state_decided(const PartitionState *state)
{
    return (StreamPosition){state->last_seq, state->latest_time};
}

uint64_t partition_state_last_seq(const PartitionState *state)
{
    return state->last_seq;
}

bool partition_state_is_live(const PartitionState *state)
{
    return state->is_live;
}

bool partition_state_has_changed(const PartitionState *state)
{
    return state->has_changed;
}

bool partition_state_may_show_ok(const PartitionState *state, const char *name)
{
    const Rig *rig = fleet_find(state->fleet, name);
    return rig_serial(rig) < state->first_unwritten && rig_serial(rig) < state->first_unstored &&
           !(stream_clock_is_stopped(&state->clock) &&
             rig_advanced_at(rig) <= state->clock.outage_at);
}

double partition_state_now(const PartitionState *state)
{
    return state->clock.now;
}

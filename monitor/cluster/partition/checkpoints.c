#include "checkpoints.h"

#include "adapters/base/memory.h"

/* A checkpoint waits for at most a quarter of `keep`, and is then in use for at most as long again;
 * each wait can overrun by an interval. So after its owner's death, the messages that it needs stay
 * on the servers for at least a third of `keep`. */
static const double WAITS_IN_KEEP = 4, INTERVALS_IN_KEEP = 16;

static const double MIN_INTERVAL = 0.05, MAX_INTERVAL = 5;

typedef struct {
    StreamPosition position; /* of the first message to replay */
    Buffer saved;            /* empty if that message is the first of its rig or stream */
    /* How far a shared stream had got. These two are not saved. */
    uint64_t run;
    double time;
} Checkpoint;

typedef struct {
    Checkpoint in_use;
    Checkpoint next;          /* waits to replace `in_use`; its seq is 0 while there is none */
    ReplayMark *replay_marks; /* of each check, at `next` */
    bool is_waiting;          /* to be restored */
} RigCheckpoints;

struct Checkpoints {
    const Config *config;
    Fleet *fleet;
    Names names; /* in step with `rigs` */
    RigCheckpoints *rigs;
    uint64_t next_restored; /* the first seq of a waiting rig; or UINT64_MAX */

    Stream *shared;                 /* the stream that all rigs receive; or null */
    Checkpoint *shared_checkpoints; /* oldest first; that one is in use */
    size_t shared_count;
    bool is_shared_waiting;
};

static double max_horizon(const Config *config)
{
    double horizon = 0;
    for (size_t k = 0; k < config->checks.count; k++)
        horizon = fmax(horizon, config->checks.items[k].horizon);
    return horizon;
}

double checkpoints_interval(const Config *config)
{
    double max = fmin(MAX_INTERVAL, config->cluster.keep / INTERVALS_IN_KEEP);
    return fmax(MIN_INTERVAL, fmin(max, max_horizon(config) / 2));
}

Checkpoints *checkpoints_create(const Config *config, Fleet *part, uint64_t start)
{
    Checkpoints *checkpoints = allocate(1, sizeof *checkpoints);
    *checkpoints = (Checkpoints){config, part, .next_restored = UINT64_MAX};
    for (SkoroSide side = 0; side < 2 && !checkpoints->shared; side++)
        checkpoints->shared = fleet_stream(part, side, (Text){0}, NAN);
    checkpoints->shared_checkpoints =
        duplicate(&(Checkpoint){.position.seq = start + 1}, 1, sizeof(Checkpoint));
    checkpoints->shared_count = 1;
    return checkpoints;
}

static void entry_free(RigCheckpoints *entry)
{
    buffer_free(&entry->in_use.saved);
    buffer_free(&entry->next.saved);
    free(entry->replay_marks);
}

void checkpoints_destroy(Checkpoints *checkpoints)
{
    if (!checkpoints)
        return;
    for (size_t k = 0; k < checkpoints->names.count; k++)
        entry_free(&checkpoints->rigs[k]);
    for (size_t k = 0; k < checkpoints->shared_count; k++)
        buffer_free(&checkpoints->shared_checkpoints[k].saved);
    names_free(&checkpoints->names);
    free(checkpoints->rigs);
    free(checkpoints->shared_checkpoints);
    free(checkpoints);
}

static RigCheckpoints new_entry(const Checkpoints *checkpoints, StreamPosition position)
{
    return (RigCheckpoints){.in_use.position = position,
                            .replay_marks =
                                allocate(checkpoints->config->checks.count, sizeof(ReplayMark))};
}

void checkpoints_add(Checkpoints *checkpoints, Text rig, StreamPosition position)
{
    size_t index = names_add(&checkpoints->names, rig);
    checkpoints->rigs = reallocate(checkpoints->rigs, index + 1, sizeof *checkpoints->rigs);
    checkpoints->rigs[index] = new_entry(checkpoints, position);
}

void checkpoints_remove(Checkpoints *checkpoints, Text rig)
{
    size_t index = names_find(&checkpoints->names, rig);
    entry_free(&checkpoints->rigs[index]);
    names_remove(&checkpoints->names, index);
    checkpoints->rigs[index] = checkpoints->rigs[checkpoints->names.count];
}

bool checkpoints_has(const Checkpoints *checkpoints, Text rig)
{
    size_t index = names_find(&checkpoints->names, rig);
    return index != NO_NAME && !checkpoints->rigs[index].is_waiting;
}

bool checkpoints_need(const Checkpoints *checkpoints, Text rig, uint64_t seq)
{
    return checkpoints->rigs[names_find(&checkpoints->names, rig)].in_use.position.seq <= seq ||
           (checkpoints->shared && checkpoints->shared_checkpoints[0].position.seq <= seq);
}

void checkpoints_reset(Checkpoints *checkpoints, StreamPosition position)
{
    for (RigCheckpoints *entry = checkpoints->rigs;
         entry < checkpoints->rigs + checkpoints->names.count; entry++) {
        entry->in_use.position = position;
        buffer_free(&entry->next.saved);
        entry->next = (Checkpoint){0};
    }
    for (size_t k = 0; k < checkpoints->shared_count; k++)
        checkpoints->shared_checkpoints[k].position = position;
}

const Names *checkpoints_rigs(const Checkpoints *checkpoints)
{
    return &checkpoints->names;
}

typedef struct {
    StreamPosition position;
    Text state;
} SavedCheckpoint;

static const SavedField CHECKPOINT_FIELDS[] = {
    SAVED(SavedCheckpoint, position.seq),
    SAVED(SavedCheckpoint, position.time),
    SAVED(SavedCheckpoint, state),
    {0},
};

static const SavedField RIGS_FIELDS[] = {
    SAVED(Checkpoints, names),
    {0},
};

static void serialize_checkpoint(Checkpoint *checkpoint, SavedState *saved)
{
    SavedCheckpoint plain = {checkpoint->position,
                             {checkpoint->saved.data, checkpoint->saved.size}};
    if (!saved_state_fields(saved, CHECKPOINT_FIELDS, &plain))
        return;
    checkpoint->position = plain.position;
    if (plain.state.size > 0)
        buffer_add(&checkpoint->saved, plain.state.data, plain.state.size);
}

/* Each rig waits until the replay reaches its checkpoint. */
static void restore_waiting_rigs(Checkpoints *checkpoints)
{
    checkpoints->rigs = allocate(checkpoints->names.count, sizeof *checkpoints->rigs);
    for (size_t k = 0; k < checkpoints->names.count; k++) {
        checkpoints->rigs[k] = new_entry(checkpoints, (StreamPosition){0});
        checkpoints->rigs[k].is_waiting = true;
    }
    checkpoints->is_shared_waiting = checkpoints->shared != NULL;
    checkpoints->next_restored = 0;
}

void checkpoints_serialize(Checkpoints *checkpoints, SavedState *saved)
{
    serialize_checkpoint(checkpoints->shared_checkpoints, saved);
    if (saved_state_fields(saved, RIGS_FIELDS, checkpoints))
        restore_waiting_rigs(checkpoints);
    for (size_t k = 0; k < checkpoints->names.count; k++)
        serialize_checkpoint(&checkpoints->rigs[k].in_use, saved);
}

/* The earliest seq of the rigs' checkpoints, or `limit` if that is earlier. */
static uint64_t first_of_rigs(const Checkpoints *checkpoints, uint64_t limit)
{
    for (size_t k = 0; k < checkpoints->names.count; k++) {
        uint64_t seq = checkpoints->rigs[k].in_use.position.seq;
        limit = seq < limit ? seq : limit;
    }
    return limit;
}

uint64_t checkpoints_first(const Checkpoints *checkpoints, uint64_t limit)
{
    uint64_t shared =
        checkpoints->shared ? checkpoints->shared_checkpoints[0].position.seq : UINT64_MAX;
    return first_of_rigs(checkpoints, shared < limit ? shared : limit);
}

static SavedState saved_state_of(const Checkpoint *checkpoint, double now)
{
    return (SavedState){.unread = {buffer_text(&checkpoint->saved), checkpoint->saved.size},
                        .now = now};
}

static bool restore_rig(Checkpoints *checkpoints, const char *name, const Checkpoint *checkpoint,
                        double now)
{
    SavedState saved = saved_state_of(checkpoint, now);
    bool has_saved_state = saved.unread.size > 0;
    Rig *rig = fleet_add(checkpoints->fleet, text_of(name), name[0] != '\0' ? now : NAN,
                         has_saved_state ? &saved : NULL);
    /* The state was saved just after a tick, and the coverage measures the age of later samples
     * from that tick. */
    if (rig && has_saved_state)
        rig_tick(rig, now, NAN);
    return rig && !saved.is_damaged;
}

bool checkpoints_restore(Checkpoints *checkpoints, uint64_t seq, double now)
{
    if (seq < checkpoints->next_restored)
        return true;
    SavedState saved = saved_state_of(checkpoints->shared_checkpoints, now);
    if (checkpoints->is_shared_waiting && saved.unread.size > 0)
        stream_serialize(checkpoints->shared, &saved);
    checkpoints->is_shared_waiting = false;
    checkpoints->next_restored = UINT64_MAX;
    bool is_intact = !saved.is_damaged;
    for (size_t k = 0; k < checkpoints->names.count; k++) {
        RigCheckpoints *entry = &checkpoints->rigs[k];
        uint64_t first = entry->in_use.position.seq;
        if (entry->is_waiting && first <= seq) {
            is_intact &= restore_rig(checkpoints, checkpoints->names.items[k], &entry->in_use, now);
            entry->is_waiting = false;
        } else if (entry->is_waiting && first < checkpoints->next_restored) {
            checkpoints->next_restored = first;
        }
    }
    return is_intact;
}

static bool is_overdue(const Checkpoints *checkpoints, const Checkpoint *checkpoint, double time)
{
    return time - checkpoint->position.time >= checkpoints->config->cluster.keep / WAITS_IN_KEEP;
}

static bool has_passed_next(const Checkpoints *checkpoints, const RigCheckpoints *entry,
                            const Rig *rig)
{
    for (size_t k = 0; k < checkpoints->config->checks.count; k++) {
        if (!check_has_passed_mark(rig_check(rig, k), &entry->replay_marks[k]))
            return false;
    }
    return true;
}

static void tick_rig(const Checkpoints *checkpoints, RigCheckpoints *entry, Rig *rig,
                     StreamPosition position, double now)
{
    if (entry->next.position.seq > 0) {
        if (!has_passed_next(checkpoints, entry, rig) &&
            !is_overdue(checkpoints, &entry->next, position.time))
            return;
        buffer_free(&entry->in_use.saved);
        entry->in_use = entry->next;
        entry->next = (Checkpoint){0};
    }
    if (rig_is_buffering(rig) && !is_overdue(checkpoints, &entry->in_use, position.time))
        return;
    entry->next.position = position;
    rig_save(rig, &(SavedState){&entry->next.saved, .now = now});
    for (size_t k = 0; k < checkpoints->config->checks.count; k++)
        entry->replay_marks[k] = check_replay_mark(rig_check(rig, k));
}

/* A rig that joins, or is restored, gets the last horizon of the shared stream's run. So the shared
 * stream's replay must begin that far before the earliest rig's checkpoint, or in an earlier
 * run. */
static bool may_drop_first_shared(const Checkpoints *checkpoints, StreamPosition position)
{
    const Checkpoint *second = checkpoints->shared_checkpoints + 1,
                     *end = checkpoints->shared_checkpoints + checkpoints->shared_count,
                     *after = second;
    uint64_t first_joining = first_of_rigs(checkpoints, position.seq);
    while (after < end && after->position.seq <= first_joining)
        after++;
    return after > second && (second->run == 0 || second->run < after[-1].run ||
                              second->time + max_horizon(checkpoints->config) <= after[-1].time ||
                              is_overdue(checkpoints, second, position.time));
}

static void tick_shared(Checkpoints *checkpoints, StreamPosition position, double now)
{
    const Timeline *timeline = stream_timeline(checkpoints->shared);
    if (isnan(timeline_buffering_since(timeline)) ||
        is_overdue(checkpoints, &checkpoints->shared_checkpoints[checkpoints->shared_count - 1],
                   position.time)) {
        checkpoints->shared_checkpoints = reallocate(
            checkpoints->shared_checkpoints, checkpoints->shared_count + 1, sizeof(Checkpoint));
        Checkpoint *added = &checkpoints->shared_checkpoints[checkpoints->shared_count++];
        *added =
            (Checkpoint){position, {0}, timeline_stats(timeline)->runs, timeline_front(timeline)};
        stream_serialize(checkpoints->shared, &(SavedState){&added->saved, .now = now});
    }
    for (Checkpoint *first = checkpoints->shared_checkpoints;
         may_drop_first_shared(checkpoints, position);) {
        buffer_free(&first->saved);
        memmove(first, first + 1, --checkpoints->shared_count * sizeof *first);
    }
}

void checkpoints_tick(Checkpoints *checkpoints, StreamPosition position, double now)
{
    for (size_t k = 0; k < checkpoints->names.count; k++)
        tick_rig(checkpoints, &checkpoints->rigs[k],
                 fleet_find(checkpoints->fleet, checkpoints->names.items[k]), position, now);
    if (checkpoints->shared)
        tick_shared(checkpoints, position, now);
}

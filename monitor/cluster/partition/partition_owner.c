#include "partition_owner.h"

#include <inttypes.h>
#include <stdlib.h>

#include "adapters/base/memory.h"
#include "partition_record.h"

static const double TIMEOUT_SECONDS = 1;

/* The wait before a job that has not done its work is queued again. */
static const double RETRY_SECONDS = 0.05;

/* The same while JetStream is full, since a server logs each write that it refuses. */
static const double FULL_RETRY_SECONDS = 0.5;

/* The minimum time between two records that bring no event, as a fraction of a lease. */
static const double QUIET_FRACTION = 0.1;

enum { CONFIRMATION_MS = 5000 };

/* The input and the result of the two jobs, fetch_record and store_record. */
typedef struct {
    Servers *servers;
    size_t partition;
    uint64_t revision;    /* of the record, as last seen */
    Buffer plain, packed; /* the record, before and after compression */
    json_t *events;       /* the record's events that are not yet published */
    uint64_t published;   /* how many of the partition's events are published */
    double deadline;      /* no event is published after this time */
    StoreResult result;
    Problem cause;      /* empty unless something has failed */
    bool is_store_full; /* the record was refused for lack of room */
} RecordJob;

typedef struct {
    char text[32];
} ShortText;

static ShortText key_of(const RecordJob *job, const char *what)
{
    ShortText key;
    snprintf(key.text, sizeof key.text, "%zu.%s", job->partition, what);
    return key;
}

static bool open_store(Store *store, RecordJob *job)
{
    job->result = STORE_FAILED;
    return store_open(store, job->servers->config, job->servers->control.client, TIMEOUT_SECONDS,
                      &job->cause);
}

/* Fills in `packed`, `revision` and `published`. */
static void fetch_record(void *context)
{
    RecordJob *job = context;
    Store store;
    Buffer count = {0};
    if (open_store(&store, job) &&
        store_get(&store, key_of(job, "published").text, &count, &(uint64_t){0}) != STORE_FAILED)
        job->result = store_get(&store, key_of(job, "record").text, &job->packed, &job->revision);
    job->published = strtoull(buffer_text(&count), NULL, 10);
    if (job->result != STORE_FAILED)
        job->cause.text[0] = '\0';
    buffer_free(&count);
    store_close(&store);
}

/* Publishes the events, and then stores the new count of published events. The count leaves in the
 * same network write as the events, so a death seldom comes between them. While JetStream has no
 * leader the count is not stored, but the next record has it too. */
static void publish(RecordJob *job, Store *store)
{
    uint64_t count = job->published + json_array_size(job->events);
    ShortText text;
    snprintf(text.text, sizeof text.text, "%" PRIu64, count);
    if (count == job->published || nats_is_denied(store->connection, &job->cause) ||
        !servers_send_events(job->servers, store->connection, job->events, job->published,
                             job->deadline, &job->cause))
        return;
    if ((store_put(store, key_of(job, "published").text, text_of(text.text)) ||
         natsConnection_FlushTimeout(store->connection, CONFIRMATION_MS) == NATS_OK) &&
        !nats_is_denied(store->connection, &job->cause))
        job->published = count;
}

/* Stores `plain`, and then publishes `events`. After STORE_FAILED, repeat the job unchanged. */
static void store_record(void *context)
{
    RecordJob *job = context;
    Store store;
    partition_record_pack(&job->plain, &job->packed);
    if (open_store(&store, job))
        job->result =
            store_compare_and_swap(&store, key_of(job, "record").text,
                                   (Text){job->packed.data, job->packed.size}, &job->revision);
    if (job->result != STORE_FAILED)
        job->cause.text[0] = '\0';
    job->is_store_full = job->result == STORE_FAILED && store.is_full;
    if (job->result == STORE_DONE)
        publish(job, &store);
    store_close(&store);
}

static void record_job_free(RecordJob *job)
{
    buffer_free(&job->plain);
    buffer_free(&job->packed);
    json_decref(job->events);
}

typedef enum { STEP_NONE, STEP_FETCH, STEP_STORE } RecordStep;

struct PartitionOwner {
    OwnerShared *shared;
    OwnerPhase phase;
    PartitionRecord record;
    PartitionState *state;

    Job job;
    RecordJob record_job;
    RecordStep step; /* still to be done; STEP_NONE in a claim means that the claim failed */
    bool has_job;    /* the job has been queued, and its result not yet collected */
    double not_before, written_at;
    uint64_t lease_epoch;       /* in which the last stored record was drafted; or 0 */
    uint64_t draft_epoch;       /* the same for the record that is being written */
    bool is_final;              /* the record that is being written hands the partition over */
    bool has_unfinished_events; /* the last record has unpublished events or pending runs */
    Problem trouble, shortage;
};

PartitionOwner *partition_owner_claim(OwnerShared *shared, size_t partition)
{
    PartitionOwner *owner = allocate(1, sizeof *owner);
    *owner = (PartitionOwner){
        shared, OWNER_CLAIMING, partition_record_create(partition, shared->peers->self.name),
        .record_job = {shared->servers, .partition = partition}, .step = STEP_FETCH};
    return owner;
}

static void stop_watching(PartitionOwner *owner, OwnerPhase next)
{
    if (owner->phase == OWNER_ACTIVE) {
        dispatch_remove(owner->shared->dispatch, owner->record_job.partition);
        partition_state_flush_incidents(owner->state);
    }
    owner->phase = next;
}

void partition_owner_destroy(PartitionOwner *owner)
{
    if (!owner)
        return;
    stop_watching(owner, OWNER_ENDED);
    partition_state_destroy(owner->state);
    record_job_free(&owner->record_job);
    partition_record_free(&owner->record);
    free(owner);
}

void partition_owner_release(PartitionOwner *owner)
{
    stop_watching(owner, OWNER_RELEASING);
}

/* Prepares the next record for store_record. Until the replay is over, the record keeps the
 * predecessor's saved state. */
static void draft_record(PartitionOwner *owner, double now)
{
    PartitionRecord *record = &owner->record;
    RecordJob *record_job = &owner->record_job;
    EventLog *log = &record->log;
    if (owner->state && partition_state_is_live(owner->state)) {
        buffer_clear(&record->saved);
        partition_state_save(owner->state, &record->saved);
        record->decided = partition_state_decided(owner->state);
    }
    owner->has_unfinished_events =
        log->published < log->count || json_array_size(log->pending_runs) > 0;
    owner->is_final = owner->phase == OWNER_RELEASING && !owner->has_unfinished_events;
    record->owner = owner->is_final ? (UniqueId){""} : owner->shared->peers->self.id;
    partition_record_write(record, &record_job->plain);
    json_decref(record_job->events);
    record_job->events = json_array();
    for (uint64_t number = log->published; number < log->count; number++)
        json_array_append(record_job->events, event_log_at(log, number));
    record_job->published = log->published;
    owner->draft_epoch = owner->shared->peers->lease_epoch;
    owner->written_at = now;
    owner->step = STEP_STORE;
}

static bool may_take(PartitionOwner *owner, RecordReadResult result)
{
    OwnerShared *shared = owner->shared;
    const PartitionRecord *record = &owner->record;
    const char *recorded = record->owner.text;
    if (result == RECORD_TOO_NEW)
        return FAIL(&shared->refusal, "a later version of skoro has written its state; upgrade "
                                      "this monitor too");
    if (record->generation > shared->spec.generation) {
        shared->is_outdated = true;
        return false;
    }
    return recorded[0] == '\0' || strcmp(recorded, shared->peers->self.id.text) == 0 ||
           record->generation < shared->spec.generation ||
           peers_has_given_up(shared->peers, recorded, owner->record_job.partition);
}

/* Continues the predecessor's event log. A record of an earlier generation, like an absent or
 * damaged one, has no saved state that can be used. */
static void inherit(PartitionOwner *owner, RecordReadResult result)
{
    PartitionRecord *record = &owner->record;
    const ClusterSpec *spec = &owner->shared->spec;
    event_log_note_published(&record->log, owner->record_job.published);
    event_log_flush_pending_runs(&record->log);
    if (record->generation == spec->generation)
        return;
    event_log_clear_alarms(&record->log, "the cluster's checks were replaced; if the fault lasts, "
                                         "it will be raised again");
    record->generation = spec->generation;
    record->decided = (StreamPosition){spec->start, NAN};
    buffer_clear(&record->saved);
    /* partition_state_create cannot read this either, and so the rigs get a gap alarm. */
    if (result == RECORD_DAMAGED)
        buffer_add_text(&record->saved, "?");
}

static void on_fetched(PartitionOwner *owner, double now)
{
    const RecordJob *record_job = &owner->record_job;
    RecordReadResult result =
        record_job->result == STORE_ABSENT
            ? RECORD_INTACT
            : partition_record_read(&owner->record, (Text){buffer_text(&record_job->packed),
                                                           record_job->packed.size});
    owner->step = STEP_NONE;
    if (owner->phase == OWNER_CLAIMING && may_take(owner, result)) {
        inherit(owner, result);
        draft_record(owner, now);
    } else {
        owner->not_before = now + RETRY_SECONDS;
    }
}

static void forget_rig(void *context, const char *rig)
{
    const Runtime *runtime = context;
    for (size_t k = 0; k < runtime->config->checks.count; k++)
        outbox_withdraw_status(runtime->outbox, runtime->config->checks.items[k].name, rig);
}

static void start_watching(PartitionOwner *owner)
{
    Runtime *runtime = owner->shared->runtime;
    PartitionRecord *record = &owner->record;
    PartitionStateSetup setup = {runtime->config,           runtime->fleet, runtime->router,
                                 runtime_listener(runtime), &record->log,   forget_rig};
    owner->state = partition_state_create(&setup, record->decided,
                                          (Text){buffer_text(&record->saved), record->saved.size});
    owner->phase = OWNER_ACTIVE;
    dispatch_add(owner->shared->dispatch, owner->state, &record->log);
}

static void on_stored(PartitionOwner *owner, double now)
{
    const RecordJob *record_job = &owner->record_job;
    EventLog *log = &owner->record.log;
    size_t count = (size_t)(record_job->published - log->published);
    for (size_t k = 0; k < count; k++)
        outbox_pass_on(owner->shared->runtime->outbox, json_array_get(record_job->events, k));
    event_log_note_published(log, record_job->published);
    if (count < json_array_size(record_job->events))
        owner->not_before = now + RETRY_SECONDS;
    owner->step = STEP_NONE;
    owner->shortage.text[0] = '\0';
    owner->lease_epoch = owner->draft_epoch;
    if (owner->state)
        partition_state_note_stored(owner->state);
    if (owner->is_final)
        owner->phase = OWNER_ENDED;
    else if (owner->phase == OWNER_CLAIMING)
        start_watching(owner);
}

static void collect_job(PartitionOwner *owner, double now)
{
    StoreResult result = owner->record_job.result;
    owner->has_job = false;
    owner->trouble = owner->record_job.cause;
    if (owner->record_job.is_store_full)
        owner->shortage = owner->trouble;
    if (result == STORE_FAILED)
        owner->not_before =
            now + (owner->record_job.is_store_full ? FULL_RETRY_SECONDS : RETRY_SECONDS);
    else if (owner->step == STEP_FETCH)
        on_fetched(owner, now);
    else if (result == STORE_DONE)
        on_stored(owner, now);
    else if (result == STORE_CONFLICT)
        stop_watching(owner, OWNER_ENDED);
    /* Otherwise the servers have lost the record, and the next tick writes it again. */
}

/* Whether another member's heartbeat says that it owns this partition. A write of the record then
 * shows which of the two is right. */
static bool has_rival(const PartitionOwner *owner)
{
    const Peers *peers = owner->shared->peers;
    for (size_t k = 1; k <= peers->count; k++) {
        const Peer *member = peers_member(peers, k);
        if (member && member->holds[owner->record_job.partition] >= HOLD_OWNED)
            return true;
    }
    return false;
}

static bool needs_record(const PartitionOwner *owner, double now)
{
    const EventLog *log = &owner->record.log;
    const Peers *peers = owner->shared->peers;
    if (log->published < log->count || owner->lease_epoch != peers->lease_epoch)
        return true;
    if (owner->phase == OWNER_RELEASING)
        return json_array_size(log->pending_runs) == 0;
    return now - owner->written_at > QUIET_FRACTION * peers->lease &&
           (owner->has_unfinished_events || partition_state_has_changed(owner->state) ||
            has_rival(owner));
}

void partition_owner_tick(PartitionOwner *owner, double now)
{
    OwnerShared *shared = owner->shared;
    if (owner->has_job && !owner->job.is_pending)
        collect_job(owner, now);
    if (owner->has_job || owner->phase == OWNER_ENDED || now < owner->not_before)
        return;
    if (owner->step == STEP_NONE && !owner->state) {
        owner->phase = OWNER_ENDED;
        return;
    }
    owner->record_job.deadline = peers_lease_end(shared->peers);
    if (now > owner->record_job.deadline)
        return;
    if (owner->step == STEP_NONE && !fleet_is_behind(shared->runtime->fleet) &&
        needs_record(owner, now))
        draft_record(owner, now);
    owner->has_job = owner->step != STEP_NONE;
    if (owner->has_job)
        work_queue_add(shared->jobs, &owner->job,
                       (Job){.run = owner->step == STEP_FETCH ? fetch_record : store_record,
                             .context = &owner->record_job});
}

OwnerPhase partition_owner_phase(const PartitionOwner *owner)
{
    return owner->phase;
}

bool partition_owner_is_confirmed(const PartitionOwner *owner, double now)
{
    const Peers *peers = owner->shared->peers;
    return owner->state && owner->lease_epoch == peers->lease_epoch &&
           now <= peers_lease_end(peers);
}

bool partition_owner_is_undisputed(const PartitionOwner *owner, double now)
{
    return owner->phase == OWNER_ACTIVE && partition_owner_is_confirmed(owner, now) &&
           !has_rival(owner);
}

PartitionState *partition_owner_state(const PartitionOwner *owner)
{
    return owner->state;
}

EventLog *partition_owner_log(PartitionOwner *owner)
{
    return &owner->record.log;
}

const char *partition_owner_trouble(const PartitionOwner *owner)
{
    return owner->trouble.text[0] != '\0' ? owner->trouble.text : NULL;
}

const char *partition_owner_shortage(const PartitionOwner *owner)
{
    return owner->shortage.text[0] != '\0' ? owner->shortage.text : NULL;
}

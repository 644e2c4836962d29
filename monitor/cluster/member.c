#include "member.h"

#include <poll.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/os/wakeup.h"
#include "adapters/transport/registry.h"
#include "cluster_status.h"
#include "monitor/cluster/jetstream/capacity.h"
#include "monitor/cluster/membership/cluster_spec.h"
#include "monitor/cluster/membership/membership.h"
#include "monitor/cluster/partition/partition_owner.h"
#include "store_alarm.h"

/* How long a member waits for admission when it starts, and for its final records when it stops. */
static const double JOIN_SECONDS = 5, LEAVE_SECONDS = 2;

static const double POLL_SECONDS = 0.02;

/* Waking up costs more than a message does, so a busy member lets messages gather for this long. */
enum { MIN_TURN_MS = 1 };

struct Member {
    const Config *config;
    Endpoint events; /* from `publish.nats` */
    int wakeup, request_wakeup;
    Servers servers;
    WorkQueue *slow_jobs; /* joins, probes and new consumers, which must not delay a record */
    Membership membership;
    OwnerShared shared;
    Capacity *capacity;
    StoreAlarm *store_alarm;
    PartitionOwner **owners; /* one for each partition, or null */
    bool has_more;           /* the last turn left messages waiting */
    PartitionCounts logged;  /* as last written to the log */
    LogLimit trouble_log;
};

Member *member_create(Config *config, bool wants_to_replace, Problem *problem)
{
    json_t *shared_config = shared_config_of(config, problem);
    if (!shared_config)
        return NULL;
    Member *member = allocate(1, sizeof *member);
    *member = (Member){config, .wakeup = -1, .request_wakeup = -1,
                       .owners = allocate(config->cluster.partitions, sizeof(PartitionOwner *))};
    membership_init(&member->membership, config, shared_config, wants_to_replace);
    if (config->publish.broker.transport == &TRANSPORT_NATS) {
        member->events = config->publish.broker;
        config->publish.broker = (Endpoint){0};
    }
    return member;
}

bool member_is_accepted(const Member *member, Problem *problem)
{
    const Problem *refusal = member->membership.refusal.text[0] != '\0'
                                 ? &member->membership.refusal
                                 : &member->shared.refusal;
    return refusal->text[0] == '\0' || FAIL(problem, "cannot join the cluster \"%s\": %s",
                                            member->config->cluster.name, refusal->text);
}

/* If the servers are up, the streams then exist by the time that the monitor logs that it is
 * watching. */
static void await_admission(Member *member)
{
    Membership *membership = &member->membership;
    for (double until = clock_now() + JOIN_SECONDS;
         clock_now() < until && membership->spec.generation == 0 &&
         member_is_accepted(member, &(Problem){0}) &&
         link_state(member->servers.control.link) <= LINK_UP;) {
        wakeup_wait(member->wakeup, POLL_SECONDS);
        membership_receive_heartbeats(membership, clock_now());
        membership_tick(membership, clock_now());
    }
}

/* Calls to the servers may block, so they run on these threads and never on the loop. */
static WorkQueue *start_jobs(const Member *member, Problem *problem)
{
    return work_queue_start(
        (WorkQueueSetup){"calls to NATS", .threads = 4, .wakeup = member->wakeup}, problem);
}

static bool member_open(void *self, Runtime *runtime, Problem *problem)
{
    Member *member = self;
    Membership *membership = &member->membership;
    const char *id = membership->peers.self.id.text;
    OwnerShared *shared = &member->shared;
    *shared = (OwnerShared){runtime, &member->servers, .peers = &membership->peers};
    if ((member->wakeup = wakeup_create(problem)) < 0 ||
        (member->request_wakeup = wakeup_create(problem)) < 0 ||
        !(shared->jobs = start_jobs(member, problem)) ||
        !(member->slow_jobs = start_jobs(member, problem)) ||
        !servers_open(&member->servers, member->config,
                      &(ServersSetup){&member->events, id, member->wakeup, member->request_wakeup,
                                      runtime->is_quiet},
                      &runtime->links, problem))
        return false;
    membership->servers = &member->servers;
    membership->jobs = member->slow_jobs;
    shared->dispatch = dispatch_create(
        &(ConsumerSetup){&member->servers, member->slow_jobs, member->wakeup, id}, runtime->fleet);
    member->capacity = capacity_create(&member->servers, member->slow_jobs);
    member->store_alarm =
        store_alarm_create(runtime, &member->servers, membership->peers.self.name);
    await_admission(member);
    return member_is_accepted(member, problem);
}

static void member_close(void *self)
{
    Member *member = self;
    servers_stop(&member->servers);
    work_queue_stop(member->shared.jobs);
    work_queue_stop(member->slow_jobs);
    for (size_t k = 0; k < member->config->cluster.partitions; k++)
        partition_owner_destroy(member->owners[k]);
    dispatch_destroy(member->shared.dispatch);
    capacity_destroy(member->capacity);
    store_alarm_destroy(member->store_alarm);
    servers_close(&member->servers);
    membership_free(&member->membership);
    endpoint_free(&member->events);
    if (member->wakeup >= 0)
        close(member->wakeup);
    if (member->request_wakeup >= 0)
        close(member->request_wakeup);
    free(member->owners);
    free(member);
}

static Hold hold_of(const Member *member, size_t partition, double now)
{
    const PartitionOwner *owner = member->owners[partition];
    if (!owner)
        return HOLD_NONE;
    if (!partition_owner_is_confirmed(owner, now))
        return HOLD_WANTED;
    return partition_owner_is_undisputed(owner, now) &&
                   dispatch_is_current(member->shared.dispatch, partition, now)
               ? HOLD_WATCHED
               : HOLD_OWNED;
}

/* Returns how many owners there were, including those that have just ended. */
static size_t tick_owners(Member *member, double now)
{
    size_t count = 0;
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        PartitionOwner *owner = member->owners[k];
        if (!owner)
            continue;
        partition_owner_tick(owner, now);
        count++;
        if (partition_owner_phase(owner) == OWNER_ENDED) {
            partition_owner_destroy(owner);
            member->owners[k] = NULL;
        }
    }
    return count;
}

/* The whole fleet resumes only the live partitions, so those that replay are resumed here. */
static void grant(Member *member, int64_t work)
{
    Fleet *fleet = member->shared.runtime->fleet;
    bool was_behind = fleet_is_behind(fleet);
    fleet_grant(fleet, work);
    for (size_t k = 0; was_behind && k < member->config->cluster.partitions; k++) {
        PartitionState *state = member->owners[k] ? partition_owner_state(member->owners[k]) : NULL;
        if (state && !partition_state_is_live(state))
            partition_state_resume(state);
    }
}

static void turn(void *self, double now)
{
    Member *member = self;
    Runtime *runtime = member->shared.runtime;
    wakeup_consume(member->wakeup);
    membership_receive_heartbeats(&member->membership, now);
    member->has_more = dispatch_turn(member->shared.dispatch, now);
    runtime->behind_since = member->has_more ? fmin(runtime->behind_since, now) : NAN;
    grant(member,
          member->has_more || fleet_is_behind(runtime->fleet) ? GRANT_PER_TURN : FULL_BUDGET);
    tick_owners(member, now);
}

static void update_holds(Member *member, double now)
{
    Peer *self = &member->membership.peers.self;
    for (size_t k = 0; k < self->partitions; k++)
        self->holds[k] = (char)hold_of(member, k, now);
    self->rigs = fleet_count(member->shared.runtime->fleet);
}

/* Claims the partitions that are assigned to this member, and releases those beyond its quota.
 * Returns true while a claim is under way. */
static bool rebalance(Member *member, double now)
{
    Peers *peers = &member->membership.peers;
    size_t quota = peers_quota(peers), owned = 0;
    bool has_claim = false;
    peers_assign_partitions(peers, now);
    for (size_t k = 0; k < peers->partitions; k++) {
        if (!member->owners[k] && peers->self.holds[k] == HOLD_WANTED)
            member->owners[k] = partition_owner_claim(&member->shared, k);
        PartitionOwner *owner = member->owners[k];
        if (owner && partition_owner_phase(owner) == OWNER_ACTIVE && ++owned > quota)
            partition_owner_release(owner);
        has_claim |= owner && partition_owner_phase(owner) == OWNER_CLAIMING;
    }
    return has_claim;
}

static bool has_cluster_rigs(const Member *member)
{
    const Peers *peers = &member->membership.peers;
    for (size_t k = 0; k <= peers->count; k++) {
        if (peers_member(peers, k) && peers_member(peers, k)->rigs > 0)
            return true;
    }
    return false;
}

/* A full store shows in the probe, in a record that is refused, or in a join that fails. */
static void watch_capacity(Member *member, double now)
{
    const Membership *membership = &member->membership;
    if (membership->spec.generation > 0)
        capacity_tick(member->capacity, dispatch_take_largest_size(member->shared.dispatch), now);
    StoreFinding finding = {capacity_shortage(member->capacity), !has_cluster_rigs(member),
                            peers_lease_end(&membership->peers)};
    if (!finding.shortage && membership->lacks_room)
        finding.shortage = membership->trouble.text;
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        const PartitionOwner *owner = member->owners[k];
        if (!owner)
            continue;
        PartitionState *state = partition_owner_state(owner);
        const char *shortage = partition_owner_shortage(owner);
        finding.shortage = finding.shortage ? finding.shortage : shortage;
        finding.has_unknown_rigs |= shortage && !state;
        if (state)
            partition_state_note_refusals(state, capacity_refused_before(member->capacity));
    }
    store_alarm_tick(member->store_alarm, finding, now);
}

/* Trouble with the samples or a record also starts a new join, which restores deleted streams. */
static void find_trouble(Member *member, double now, Problem *trouble)
{
    Membership *membership = &member->membership;
    const char *record_trouble = NULL;
    for (size_t k = 0; !record_trouble && k < member->config->cluster.partitions; k++)
        record_trouble = member->owners[k] ? partition_owner_trouble(member->owners[k]) : NULL;
    if (dispatch_trouble(member->shared.dispatch, now, trouble) || record_trouble ||
        member->shared.is_outdated)
        membership_rejoin(membership);
    member->shared.is_outdated = false;
    if (store_alarm_cause(member->store_alarm))
        problem_set(trouble, "%s", store_alarm_cause(member->store_alarm));
    else if (membership->trouble.text[0] != '\0')
        problem_set(trouble, "the cluster's streams are out of reach: %s",
                    membership->trouble.text);
    else if (record_trouble)
        problem_set(trouble, "alarms wait, since they cannot be stored or sent: %s",
                    record_trouble);
    /* A link that is down reports its own trouble. */
    if (link_state(member->servers.control.link) != LINK_UP)
        trouble->text[0] = '\0';
}

static void report(Member *member, double now)
{
    Runtime *runtime = member->shared.runtime;
    Problem trouble = {""};
    find_trouble(member, now, &trouble);
    if (trouble.text[0] != '\0' && strcmp(trouble.text, runtime->driver_trouble.text) != 0 &&
        !runtime->is_quiet)
        log_limited(&member->trouble_log, now, "%s", trouble.text);
    runtime->driver_trouble = trouble;
    if (!runtime->is_quiet)
        cluster_status_log(&member->membership, member->config, now, &member->logged);
}

/* Each partition has its own clock. The runtime gets the slowest, so that no rig seems idle too
 * early. */
static void update_time(Member *member)
{
    double slowest = NAN;
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        const PartitionState *state =
            member->owners[k] ? partition_owner_state(member->owners[k]) : NULL;
        slowest = state && partition_state_is_live(state)
                      ? fmin(slowest, partition_state_now(state))
                      : slowest;
    }
    if (!isnan(slowest))
        member->shared.runtime->now = slowest;
}

static void tick(void *self, double now)
{
    Member *member = self;
    Membership *membership = &member->membership;
    member->shared.spec = membership->spec;
    update_holds(member, now);
    bool has_claim = rebalance(member, now);
    membership_tick(membership, now);
    if (membership->spec.generation > 0)
        dispatch_tick(member->shared.dispatch, has_claim, now);
    update_time(member);
    watch_capacity(member, now);
    report(member, now);
    member->shared.runtime->is_done = !member_is_accepted(member, &(Problem){0});
}

static bool member_wait(void *self, double now, double seconds)
{
    const Member *member = self;
    const Runtime *runtime = member->shared.runtime;
    if (member->has_more || fleet_is_behind(runtime->fleet))
        return true;
    struct pollfd wakeups[] = {{loop_calls_wakeup(runtime->calls), POLLIN, 0},
                               {member->wakeup, POLLIN, 0}};
    if (clock_now() > now + MIN_TURN_MS / 1e3 || poll(wakeups, 1, MIN_TURN_MS) == 0)
        poll(wakeups, COUNT_OF(wakeups), (int)ceil(1000 * fmax(seconds, 0)));
    return wakeups[0].revents != 0;
}

/* Hands the partitions over. Their runs and alarms continue with the next owner, so none is
 * ended. */
static void finish(void *self)
{
    Member *member = self;
    Membership *membership = &member->membership;
    Runtime *runtime = member->shared.runtime;
    membership->peers.self.is_leaving = true;
    runtime_emit_final_statuses(runtime);
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        if (member->owners[k])
            partition_owner_release(member->owners[k]);
    }
    for (double now = clock_now(), until = now + LEAVE_SECONDS;
         now < until && tick_owners(member, now) > 0; now = clock_now()) {
        wakeup_wait(member->wakeup, fleet_is_behind(runtime->fleet) ? 0 : POLL_SECONDS);
        grant(member, FULL_BUDGET);
        run_log_finish(runtime->runs, runtime->fleet);
        membership_receive_heartbeats(membership, now);
        membership_tick(membership, now);
    }
    membership->peers.self.has_left = true;
    membership_send_heartbeat(membership, clock_now());
}

/* Returns null unless this member owns or claims the rig's partition. */
static PartitionOwner *owner_of_rig(const Member *member, const char *rig)
{
    return member->owners[partition_of(member->config, text_of(rig ? rig : ""))];
}

/* While the cluster has no rig, each member emits a status that shows that it is alive and waiting.
 * While JetStream is full, no owner can be confirmed, but a status that shows that alarm is true
 * whoever owns the rig. */
static bool complete_status(void *self, StatusEvent *status)
{
    const Member *member = self;
    double now = clock_now();
    status->member = member->membership.peers.self.name;
    bool has_store_alarm = store_alarm_apply(member->store_alarm, status);
    if (status->awaits_rigs) {
        status->awaits_rigs = config_has_rigs(member->config);
        return has_store_alarm || !has_cluster_rigs(member);
    }
    PartitionOwner *owner = owner_of_rig(member, status->rig);
    if (!owner || !(has_store_alarm || partition_owner_is_undisputed(owner, now)))
        return false;
    const EventLog *log = partition_owner_log(owner);
    status->partition = log->partition;
    status->seq = event_log_published_seq(log);
    bool is_current = dispatch_is_current(member->shared.dispatch, log->partition, now);
    status->is_behind |= !is_current;
    /* A status does not wait for the record as an alarm does, so "ok" could overtake both events of
     * a fault. */
    if (status->state == CHECK_OK &&
        (!is_current || member->shared.runtime->has_stopped ||
         store_alarm_cause(member->store_alarm) ||
         !partition_state_may_show_ok(partition_owner_state(owner), status->rig) ||
         event_log_has_unpublished_alarm(log, status->check, status->rig)))
        status->state = CHECK_WAITING;
    return true;
}

static void emit_status(void *self, const StatusEvent *status)
{
    Member *member = self;
    outbox_status(member->shared.runtime->outbox, status, false);
    if (member->membership.spec.generation == 0 && !store_alarm_cause(member->store_alarm))
        return;
    json_t *event = status_json(status, clock_wall());
    json_put_text(event, "monitor", status->member);
    servers_send_unstored(&member->servers, event, peers_lease_end(&member->membership.peers));
    json_decref(event);
}

static void emit_run(void *self, json_t *event)
{
    PartitionOwner *owner = owner_of_rig(self, json_text_at(event, "rig"));
    if (!owner || !partition_owner_state(owner))
        return;
    event_log_label_run(partition_owner_log(owner), event);
    event_log_complete_run(partition_owner_log(owner), event);
}

static json_t *find_alarm(void *self, const char *rig, int64_t seq)
{
    PartitionOwner *owner = owner_of_rig(self, rig);
    return owner ? event_log_find_alarm(partition_owner_log(owner), seq) : NULL;
}

Driver member_driver(Member *member)
{
    return (Driver){member_open,     member_close, turn,        tick,     member_wait, finish,
                    complete_status, NULL,         emit_status, emit_run, find_alarm,  member};
}

const char *member_events_address(const Member *member)
{
    return member->events.transport ? member->events.address
                                    : member->config->streams[SKORO_SYSTEM].endpoint.address;
}

Servers *member_servers(Member *member)
{
    return &member->servers;
}

int member_request_wakeup(const Member *member)
{
    return member->request_wakeup;
}

json_t *member_cluster_status(const Member *member)
{
    json_t *status = cluster_status_json(&member->membership, member->config, clock_now());
    const Problem *trouble = &member->shared.runtime->trouble;
    json_put_text(status, "trouble", trouble->text[0] != '\0' ? trouble->text : NULL);
    return status;
}

json_t *member_alarms(const Member *member)
{
    json_t *alarms = json_array();
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        if (member->owners[k] && partition_owner_is_undisputed(member->owners[k], clock_now()))
            event_log_copy_alarms(partition_owner_log(member->owners[k]), alarms);
    }
    store_alarm_copy_events(member->store_alarm, alarms);
    return alarms;
}

#include "member.h"

#include <poll.h>
#include <unistd.h>

#include "adapters/base/bell.h"
#include "adapters/base/clock.h"
#include "adapters/base/console.h"
#include "adapters/base/memory.h"
#include "adapters/transport/registry.h"
#include "census.h"
#include "holding.h"
#include "membership.h"
#include "terms.h"

/* Seconds: that its start waits to be admitted, and its end for the last records. */
static const double FIRST_WAIT = 5, LAST_WAIT = 2, NAP = 0.02;

/* Waking costs more than a message does, so a busy member lets them gather for this long. */
enum { LEAST_TURN_MS = 1 };

struct Member {
    const Config *config;
    Endpoint events;
    int bell, question_bell;
    Servers servers;
    Errands *openings; /* of consumers, which may take long, and must not hold up a record */
    Membership membership;
    Estate estate;
    Holding **holdings; /* one for each partition, or null */
    bool has_more;
    Tally told; /* in the log */
    LogLimit troubles;
};

Member *member_create(Config *config, bool wants_to_replace, Problem *problem)
{
    json_t *terms = terms_of(config, problem);
    if (!terms)
        return NULL;
    Member *member = allocate(1, sizeof *member);
    *member = (Member){config, .bell = -1, .question_bell = -1,
                       .holdings = allocate(config->cluster.partitions, sizeof(Holding *))};
    membership_init(&member->membership, config, terms, wants_to_replace);
    if (config->publish.broker.transport == &TRANSPORT_NATS) {
        member->events = config->publish.broker;
        config->publish.broker = (Endpoint){0};
    }
    return member;
}

bool member_is_welcome(const Member *member, Problem *problem)
{
    const Problem *refusal = member->membership.refusal.text[0] != '\0'
                                 ? &member->membership.refusal
                                 : &member->estate.refusal;
    return refusal->text[0] == '\0' || FAIL(problem, "cannot join the cluster \"%s\": %s",
                                            member->config->cluster.name, refusal->text);
}

/* So that, where the servers are up, the streams are there once the monitor says that it watches.
 */
static void await_admission(Member *member)
{
    Membership *membership = &member->membership;
    for (double until = clock_now() + FIRST_WAIT;
         clock_now() < until && membership->charter.generation == 0 &&
         member_is_welcome(member, &(Problem){0}) &&
         link_state(member->servers.control.link) <= LINK_UP;) {
        bell_wait(member->bell, NAP);
        membership_listen(membership, clock_now());
        membership_tend(membership, clock_now());
    }
}

static bool member_open(void *self, Parts *parts, Problem *problem)
{
    Member *member = self;
    Membership *membership = &member->membership;
    const char *id = membership->roster.self.id.text;
    Estate *estate = &member->estate;
    *estate = (Estate){parts, &member->servers, .roster = &membership->roster};
    if ((member->bell = bell_create(problem)) < 0 ||
        (member->question_bell = bell_create(problem)) < 0 ||
        !(estate->errands = errands_start(member->bell, problem)) ||
        !(member->openings = errands_start(member->bell, problem)) ||
        !servers_open(&member->servers, member->config,
                      &(ServersSetup){&member->events, id, member->bell, member->question_bell,
                                      parts->is_quiet},
                      &parts->links, problem))
        return false;
    membership->servers = &member->servers;
    membership->errands = member->openings;
    estate->dispatch = dispatch_create(
        &(ConsumerSetup){&member->servers, member->openings, member->bell, id}, parts->fleet);
    await_admission(member);
    return member_is_welcome(member, problem);
}

static void member_close(void *self)
{
    Member *member = self;
    servers_stop(&member->servers);
    errands_stop(member->estate.errands);
    errands_stop(member->openings);
    for (size_t k = 0; k < member->config->cluster.partitions; k++)
        holding_destroy(member->holdings[k]);
    dispatch_destroy(member->estate.dispatch);
    servers_close(&member->servers);
    membership_free(&member->membership);
    endpoint_free(&member->events);
    if (member->bell >= 0)
        close(member->bell);
    if (member->question_bell >= 0)
        close(member->question_bell);
    free(member->holdings);
    free(member);
}

static Hold hold_of(const Member *member, size_t partition, double now)
{
    const Holding *holding = member->holdings[partition];
    if (!holding)
        return HOLD_NONE;
    if (!holding_is_confirmed(holding, now))
        return HOLD_WANTED;
    return holding_is_sure(holding, now) &&
                   dispatch_is_current(member->estate.dispatch, partition, now)
               ? HOLD_WATCHED
               : HOLD_OWNED;
}

/* Gives how many it has. */
static size_t tend_holdings(Member *member, double now)
{
    size_t count = 0;
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        Holding *holding = member->holdings[k];
        if (!holding)
            continue;
        holding_tend(holding, now);
        count++;
        if (holding_state(holding) == HOLDING_OVER) {
            holding_destroy(holding);
            member->holdings[k] = NULL;
        }
    }
    return count;
}

/* The fleet resumes only the shares that it shows. */
static void grant(Member *member, int64_t work)
{
    Fleet *fleet = member->estate.parts->fleet;
    bool was_behind = fleet_is_behind(fleet);
    fleet_grant(fleet, work);
    for (size_t k = 0; was_behind && k < member->config->cluster.partitions; k++) {
        Share *share = member->holdings[k] ? holding_share(member->holdings[k]) : NULL;
        if (share && !share_is_live(share))
            share_resume(share);
    }
}

static void turn(void *self, double now)
{
    Member *member = self;
    Parts *parts = member->estate.parts;
    bell_take(member->bell);
    membership_listen(&member->membership, now);
    member->has_more = dispatch_turn(member->estate.dispatch, now);
    parts->behind_since = member->has_more ? fmin(parts->behind_since, now) : NAN;
    grant(member, member->has_more || fleet_is_behind(parts->fleet) ? GRANT_PER_TURN : FULL_BUDGET);
    tend_holdings(member, now);
}

static void note_holds(Member *member, double now)
{
    Peer *self = &member->membership.roster.self;
    for (size_t k = 0; k < self->partitions; k++)
        self->holds[k] = (char)hold_of(member, k, now);
    self->rigs = fleet_count(member->estate.parts->fleet);
}

/* True while it has a claim. */
static bool even_out(Member *member, double now)
{
    Roster *roster = &member->membership.roster;
    size_t quota = roster_quota(roster), owned = 0;
    bool has_claim = false;
    roster_deal(roster, now);
    for (size_t k = 0; k < roster->partitions; k++) {
        if (!member->holdings[k] && roster->self.holds[k] == HOLD_WANTED)
            member->holdings[k] = holding_claim(&member->estate, k);
        Holding *holding = member->holdings[k];
        if (holding && holding_state(holding) == HOLDING_OWNED && ++owned > quota)
            holding_release(holding);
        has_claim |= holding && holding_state(holding) == HOLDING_CLAIMED;
    }
    return has_claim;
}

static void find_trouble(Member *member, double now, Problem *trouble)
{
    Membership *membership = &member->membership;
    const char *unwritten = NULL;
    for (size_t k = 0; !unwritten && k < member->config->cluster.partitions; k++)
        unwritten = member->holdings[k] ? holding_trouble(member->holdings[k]) : NULL;
    if (dispatch_trouble(member->estate.dispatch, now, trouble) || unwritten ||
        member->estate.is_outdated)
        membership_doubt(membership);
    member->estate.is_outdated = false;
    if (membership->trouble.text[0] != '\0')
        problem_set(trouble, "the cluster's streams are out of reach: %s",
                    membership->trouble.text);
    else if (unwritten)
        problem_set(trouble, "alarms wait, since they cannot be stored or sent: %s", unwritten);
    /* A link says for itself what is wrong with it. */
    if (link_state(member->servers.control.link) != LINK_UP)
        trouble->text[0] = '\0';
}

static void report(Member *member, double now)
{
    Parts *parts = member->estate.parts;
    Problem trouble = {""};
    find_trouble(member, now, &trouble);
    if (trouble.text[0] != '\0' && strcmp(trouble.text, parts->driver_trouble.text) != 0 &&
        !parts->is_quiet)
        log_limited(&member->troubles, now, "%s", trouble.text);
    parts->driver_trouble = trouble;
    if (!parts->is_quiet)
        census_log(&member->membership, member->config, now, &member->told);
}

/* Each share has its own clock. By the slowest, no rig seems idle before it is. */
static void note_time(Member *member)
{
    double slowest = NAN;
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        const Share *share = member->holdings[k] ? holding_share(member->holdings[k]) : NULL;
        slowest = share && share_is_live(share) ? fmin(slowest, share_now(share)) : slowest;
    }
    if (!isnan(slowest))
        member->estate.parts->now = slowest;
}

static void tick(void *self, double now)
{
    Member *member = self;
    Membership *membership = &member->membership;
    member->estate.charter = membership->charter;
    note_holds(member, now);
    bool has_claim = even_out(member, now);
    membership_tend(membership, now);
    if (membership->charter.generation > 0)
        dispatch_tend(member->estate.dispatch, has_claim, now);
    note_time(member);
    report(member, now);
    member->estate.parts->is_done = !member_is_welcome(member, &(Problem){0});
}

static bool member_wait(void *self, double now, double seconds)
{
    const Member *member = self;
    const Parts *parts = member->estate.parts;
    if (member->has_more || fleet_is_behind(parts->fleet))
        return true;
    struct pollfd bells[] = {{loop_calls_bell(parts->calls), POLLIN, 0}, {member->bell, POLLIN, 0}};
    if (clock_now() > now + LEAST_TURN_MS / 1e3 || poll(bells, 1, LEAST_TURN_MS) == 0)
        poll(bells, COUNT_OF(bells), (int)ceil(1000 * fmax(seconds, 0)));
    return bells[0].revents != 0;
}

/* Its runs and alarms go on with the next owner, so it ends none. */
static void finish(void *self)
{
    Member *member = self;
    Membership *membership = &member->membership;
    Parts *parts = member->estate.parts;
    membership->roster.self.is_leaving = true;
    parts_give_last_word(parts);
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        if (member->holdings[k])
            holding_release(member->holdings[k]);
    }
    for (double now = clock_now(), until = now + LAST_WAIT;
         now < until && tend_holdings(member, now) > 0; now = clock_now()) {
        bell_wait(member->bell, fleet_is_behind(parts->fleet) ? 0 : NAP);
        grant(member, FULL_BUDGET);
        run_log_finish(parts->runs, parts->fleet);
        membership_listen(membership, now);
        membership_tend(membership, now);
    }
    membership->roster.self.has_left = true;
    membership_beat(membership, clock_now());
}

/* Null if it is another's. */
static Holding *holding_for(const Member *member, const char *rig)
{
    return member->holdings[partition_of(member->config, text_of(rig ? rig : ""))];
}

/* While the cluster has no rig, each member shows that it is there and waiting. */
static bool complete_placeholder(const Member *member, StatusEvent *status)
{
    const Roster *roster = &member->membership.roster;
    for (size_t k = 0; k <= roster->count; k++) {
        if (roster_member(roster, k) && roster_member(roster, k)->rigs > 0)
            return false;
    }
    status->awaits_rigs = config_has_rigs(member->config);
    return true;
}

static bool complete_status(void *self, StatusEvent *status)
{
    const Member *member = self;
    double now = clock_now();
    status->member = member->membership.roster.self.name;
    if (status->awaits_rigs)
        return complete_placeholder(member, status);
    Holding *holding = holding_for(member, status->rig);
    if (!holding || !holding_is_sure(holding, now))
        return false;
    const EventLog *log = holding_log(holding);
    status->partition = log->partition;
    status->seq = event_log_published_seq(log);
    bool is_current = dispatch_is_current(member->estate.dispatch, log->partition, now);
    status->is_behind |= !is_current;
    /* Statuses do not wait for the record, so "ok" could overtake a whole fault. */
    if (status->state == STATE_OK && (!is_current || member->estate.parts->has_stopped ||
                                      !share_vouches_for(holding_share(holding), status->rig) ||
                                      event_log_withholds(log, status->check, status->rig)))
        status->state = STATE_WAITING;
    return true;
}

static void give_status(void *self, const StatusEvent *status)
{
    Member *member = self;
    outbox_status(member->estate.parts->outbox, status, false);
    if (member->membership.charter.generation == 0)
        return;
    json_t *event = status_json(status, clock_wall());
    json_put_text(event, "monitor", status->member);
    servers_send_status(&member->servers, event, roster_lease_end(&member->membership.roster));
    json_decref(event);
}

static void give_run(void *self, json_t *event)
{
    Holding *holding = holding_for(self, json_text_at(event, "rig"));
    if (!holding || !holding_share(holding))
        return;
    event_log_sign(holding_log(holding), event);
    event_log_pay(holding_log(holding), event);
}

static json_t *find_alarm(void *self, const char *rig, int64_t seq)
{
    Holding *holding = holding_for(self, rig);
    return holding ? event_log_find_alarm(holding_log(holding), seq) : NULL;
}

Driver member_driver(Member *member)
{
    return (Driver){member_open,     member_close, turn,        tick,     member_wait, finish,
                    complete_status, NULL,         give_status, give_run, find_alarm,  member};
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

int member_question_bell(const Member *member)
{
    return member->question_bell;
}

json_t *member_census(const Member *member)
{
    json_t *census = census_json(&member->membership, member->config, clock_now());
    const Problem *trouble = &member->estate.parts->trouble;
    json_put_text(census, "trouble", trouble->text[0] != '\0' ? trouble->text : NULL);
    return census;
}

json_t *member_alarms(const Member *member)
{
    json_t *alarms = json_array();
    for (size_t k = 0; k < member->config->cluster.partitions; k++) {
        if (member->holdings[k] && holding_is_sure(member->holdings[k], clock_now()))
            event_log_copy_alarms(holding_log(member->holdings[k]), alarms);
    }
    return alarms;
}

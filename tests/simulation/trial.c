#include "trial.h"

#include "adapters/base/memory.h"
#include "invariants.h"
#include "monitor/live/rigs/router.h"
#include "narration.h"

/* The monitor ticks about this often. */
static const double TICK = 0.02;

enum { MAX_RIGS = 3 };

static const char *const RIG_NAMES[MAX_RIGS] = {"r0", "r1", "r2"};

/* One rig, and what the monitor has reported about it. */
typedef struct {
    TrueRig truth;
    Audit *audit;
    Results results;
    size_t delivered; /* of its packets */
    CheckState state;
} WatchedRig;

typedef struct {
    Random random;
    WatchedRig rigs[MAX_RIGS];
    size_t count;   /* a single rig has no name */
    Digest *digest; /* may be null */
    bool narrates;
    int64_t seq;
    double slowness; /* the chance, at each tick, that the checks run into debt */
    int64_t debt;
    Buffer name, topic, payload;
} Trial;

static WatchedRig *rig_named(Trial *trial, const char *name)
{
    return &trial->rigs[name ? name[1] - '0' : 0];
}

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    Trial *trial = context;
    if (trial->narrates)
        narrate_alarm(event);
    audit_alarm(rig_named(trial, event->rig)->audit, event);
    if (trial->digest)
        digest_add_alarm(trial->digest, event);
    return ++trial->seq;
}

static void take_span(void *trial, const Check *check, uint64_t pair, Span span)
{
    results_add_span(&rig_named(trial, check_setup(check)->rig)->results, check, pair, span);
}

static void take_report(void *context, const Check *check, const RunReport *report)
{
    Trial *trial = context;
    WatchedRig *rig = rig_named(trial, check_setup(check)->rig);
    if (trial->narrates)
        narrate_report(check_setup(check)->rig, report);
    audit_run(rig->audit, report);
    results_add_report(&rig->results, report);
    if (trial->digest)
        digest_add_run(trial->digest, report);
}

/* A negative budget of work keeps all rows waiting, as a span that is hard to decide would. */
static void grant_work(Trial *trial, Fleet *fleet)
{
    int64_t debt = trial->debt;
    if (debt == 0 && random_chance(&trial->random, trial->slowness))
        trial->debt = LAST_BUDGET;
    else if (debt > 0 && random_chance(&trial->random, 0.02))
        trial->debt = 0;
    fleet_grant(fleet, debt - trial->debt + (trial->debt == 0 ? FULL_BUDGET : 0));
}

static CheckStatus status_of(const Trial *trial, const Rig *rig)
{
    CheckStatus status = check_status(rig_check(rig, 0));
    if (trial->digest)
        digest_add_status(trial->digest, &status);
    return status;
}

static void tick(Trial *trial, Fleet *fleet, double now)
{
    grant_work(trial, fleet);
    fleet_tick(fleet, now, NAN);
    for (size_t k = 0; k < fleet_count(fleet); k++) {
        const Rig *rig = fleet_rig(fleet, k);
        WatchedRig *watched = rig_named(trial, rig_name(rig));
        CheckStatus status = status_of(trial, rig);
        if (trial->narrates && status.state != watched->state)
            narrate_status(rig_name(rig), &status, now);
        watched->state = status.state;
        audit_status(watched->audit, &status, now);
    }
}

static const Packet *next_packet(const WatchedRig *rig)
{
    return rig->delivered < rig->truth.traffic.count ? &rig->truth.traffic.packets[rig->delivered]
                                                     : NULL;
}

/* The rig whose next packet arrives first, or null if none has any left. */
static WatchedRig *next_sender(Trial *trial)
{
    WatchedRig *next = NULL;
    for (WatchedRig *rig = trial->rigs; rig < trial->rigs + trial->count; rig++) {
        if (next_packet(rig) &&
            (!next || next_packet(rig)->arrives_at < next_packet(next)->arrives_at))
            next = rig;
    }
    return next;
}

static void deliver(Trial *trial, WatchedRig *rig, const Fleet *fleet, Router *router)
{
    const Traffic *traffic = &rig->truth.traffic;
    const Packet *packet = &traffic->packets[rig->delivered];
    size_t count = rig->truth.sends_batches ? traffic_count_batch(traffic, rig->delivered) : 1;
    rig->delivered += count;
    packets_write(packet, count, &rig->truth.scenario,
                  &fleet_binding(fleet, packet->side)->config->encoding, &trial->name,
                  &trial->payload);
    buffer_clear(&trial->topic);
    if (trial->count > 1) {
        buffer_add_text(&trial->topic, RIG_NAMES[rig - trial->rigs]);
        buffer_add_text(&trial->topic, "/");
    }
    for (size_t k = 0; trial->narrates && k < count; k++)
        narrate_packet(buffer_text(&trial->topic), packet + k);
    buffer_add_text(&trial->topic, buffer_text(&trial->name));
    router_gather(router, packet->side,
                  &(Message){{trial->topic.data, trial->topic.size},
                             .payload = {trial->payload.data, trial->payload.size}},
                  packet->arrives_at);
}

static void play(Trial *trial, Fleet *fleet, Router *router)
{
    /* The monitor may be stopped at once, or only when the rigs have long been silent. */
    double silence =
        random_chance(&trial->random, 0.5) ? 0 : 2 * trial->rigs[0].truth.scenario.stale_after;
    trial->slowness = random_chance(&trial->random, 0.3) ? 0.02 : 0;
    WatchedRig *sender = next_sender(trial);
    for (double now = next_packet(sender)->arrives_at, last = now;
         sender || now < last + silence;) {
        now += TICK * random_between(&trial->random, 0.5, 1.5);
        for (; sender && next_packet(sender)->arrives_at <= now; sender = next_sender(trial)) {
            last = next_packet(sender)->arrives_at;
            deliver(trial, sender, fleet, router);
        }
        router_flush(router);
        tick(trial, fleet, now);
    }
    fleet_end_input(fleet);
    fleet_finish(fleet);
}

static bool judge(Trial *trial, const Config *config, const Fleet *fleet, TrialTotals *totals,
                  Problem *failure)
{
    for (size_t k = 0; k < fleet_count(fleet); k++) {
        const char *name = rig_name(fleet_rig(fleet, k));
        WatchedRig *rig = rig_named(trial, name);
        CheckStatus status = status_of(trial, fleet_rig(fleet, k));
        const char *finding = audit_conclude(rig->audit, &status);
        if ((finding && !FAIL(failure, "%s", finding)) ||
            !invariants_hold(&rig->truth, &rig->results, config, fleet, totals, failure))
            return name ? FAIL(failure, "%s (%s)", failure->text, name) : false;
    }
    return fleet_count(fleet) == trial->count || FAIL(failure, "a rig was not watched");
}

static bool run_monitor(Trial *trial, const Config *config, TrialTotals *totals, Problem *failure)
{
    CheckListener listener = {.alarm = take_alarm,
                              .compared = take_span,
                              .run = take_report,
                              .wants_all_compared = true,
                              .context = trial};
    Fleet *fleet = fleet_create(config, -1, failure);
    if (!fleet || !fleet_open(fleet, listener, 0, failure)) {
        fleet_destroy(fleet);
        return false;
    }
    Router *router = router_create(fleet);
    play(trial, fleet, router);
    bool is_right = judge(trial, config, fleet, totals, failure);
    router_destroy(router);
    fleet_destroy(fleet);
    return is_right;
}

/* The rigs have one config, and differ in their edges, faults, mishaps and way of
 * sending states. */
static void draw_rigs(Trial *trial, TrialTotals *totals)
{
    Random *random = &trial->random;
    Scenario *first = &trial->rigs[0].truth.scenario;
    scenario_draw(first, random);
    trial->count = random_chance(random, 0.85) ? 1 : 2 + random_below(random, MAX_RIGS - 1);
    for (WatchedRig *rig = trial->rigs; rig < trial->rigs + trial->count; rig++) {
        Scenario *scenario = &rig->truth.scenario;
        if (scenario != first) {
            *scenario = *first;
            scenario->has_states =
                scenario->has_changes && (scenario->declares_states || random_chance(random, 0.5));
            scenario_redraw_edges(scenario, random);
            scenario_redraw_faults(scenario, random);
        }
        true_rig_draw(&rig->truth, random);
        rig->audit = audit_create(&rig->truth, totals);
        rig->state = CHECK_WAITING;
    }
}

bool trial_run(uint64_t seed, bool narrates, TrialTotals *totals, Digest *digest, Problem *failure)
{
    Trial *trial = allocate(1, sizeof *trial);
    trial->random = (Random){seed};
    trial->digest = digest;
    trial->narrates = narrates;
    draw_rigs(trial, totals);
    Buffer yaml = {0};
    scenario_config(&trial->rigs[0].truth.scenario, trial->count > 1 ? "{rig}/" : "", &yaml);
    if (narrates)
        fputs(buffer_text(&yaml), stdout);
    for (size_t k = 0; narrates && k < trial->count && k < MAX_RIGS; k++)
        narrate_rig(trial->count > 1 ? RIG_NAMES[k] : NULL, &trial->rigs[k].truth);
    Config config;
    config_init(&config);
    bool is_right = config_parse(&config, "the simulation", text_of(buffer_text(&yaml)),
                                 CONFIG_LIVE, failure) &&
                    run_monitor(trial, &config, totals, failure);
    config_free(&config);
    buffer_free(&yaml);
    for (WatchedRig *rig = trial->rigs; rig < trial->rigs + trial->count; rig++) {
        audit_destroy(rig->audit);
        true_rig_free(&rig->truth);
    }
    buffer_free(&trial->name);
    buffer_free(&trial->topic);
    buffer_free(&trial->payload);
    free(trial);
    return is_right;
}

#include "trial.h"

#include "monitor/live/rigs/router.h"

/* The monitor ticks about this often. */
static const double TICK = 0.02;

typedef struct {
    Random random;
    Scenario scenario;
    Traffic traffic;
    Mishaps mishaps;
    Audit *audit;
    Digest *digest; /* may be null */
    bool narrates;
    int64_t seq;
    CheckState state;
    double slowness; /* the chance, at each tick, that the check runs into debt */
    int64_t debt;
} Trial;

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    Trial *trial = context;
    if (trial->narrates)
        printf("    %s %s: %s\n", REASON_NAMES[event->reason],
               event->is_raised ? "raised" : "cleared", event->message);
    audit_alarm(trial->audit, event);
    if (trial->digest)
        digest_add_alarm(trial->digest, event);
    return ++trial->seq;
}

static void narrate_report(const RunReport *report)
{
    const IncompleteReasons *found = report->incomplete_reasons;
    printf("    run %s %s, t=%.14g to %.14g: %s\n", report->run.text,
           VERDICT_NAMES[report->verdict], report->span.from, report->span.until,
           found->count > 0 ? found->items[0].text : "whole");
    for (const LostSpan *item = found->lost.items; item < found->lost.items + found->lost.count;
         item++)
        printf("      it lacks %s from %.14g to %.14g\n", LOSS_CAUSE_NAMES[item->cause], item->from,
               item->until);
}

static void take_report(void *context, const Check *check, const RunReport *report)
{
    (void)check;
    Trial *trial = context;
    if (trial->narrates)
        narrate_report(report);
    audit_run(trial->audit, report);
    if (trial->digest)
        digest_add_run(trial->digest, report);
}

static void narrate_rig(const Trial *trial, const char *config)
{
    const Scenario *scenario = &trial->scenario;
    printf("%s%s", config, scenario->has_seq ? "with seq; " : "");
    printf("lag %g; the model takes %g s for each, from %g s on\n", scenario->lag,
           scenario->model_pace, scenario->model_delay);
    for (size_t k = 0; k < scenario->run_count; k++) {
        const TrueRun *run = &scenario->runs[k];
        printf("run %zu lasts %g s, and the system's %g s", k + 1, run->length, run->system_length);
        if (run->fault.is_planted)
            printf("; %s is off by %g from %g to %g", TRUE_NAMES[run->fault.signal],
                   run->fault.offset, run->fault.span.from, run->fault.span.until);
        putchar('\n');
    }
    for (const Mishap *item = trial->mishaps.items;
         item < trial->mishaps.items + trial->mishaps.count; item++)
        printf("%s of the %s between %g in run %zu and %g in run %zu\n", MISHAP_NAMES[item->kind],
               STREAM_NAMES[item->side], item->span.from, item->runs[0] + 1, item->span.until,
               item->runs[1] + 1);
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

static void tick(Trial *trial, Fleet *fleet, double now)
{
    grant_work(trial, fleet);
    fleet_tick(fleet, now, NAN);
    CheckStatus status = check_status(rig_check(fleet_rig(fleet, 0), 0));
    if (trial->narrates && status.state != trial->state)
        printf("    %s at %.3f: %g compared, %g lost, %g pending\n",
               CHECK_STATE_NAMES[status.state], now, status.coverage.compared, status.coverage.lost,
               status.coverage.pending);
    trial->state = status.state;
    audit_status(trial->audit, &status, now);
    if (trial->digest)
        digest_add_status(trial->digest, &status);
}

static void play(Trial *trial, Fleet *fleet, Router *router)
{
    const Packet *packet = trial->traffic.packets, *end = packet + trial->traffic.count;
    /* The monitor may be stopped at once, or only when the rig has long been silent. */
    double stops_at = end[-1].arrives_at +
                      (random_chance(&trial->random, 0.5) ? 0 : 2 * trial->scenario.stale_after);
    trial->slowness = random_chance(&trial->random, 0.3) ? 0.02 : 0;
    Buffer topic = {0}, payload = {0};
    for (double now = packet->arrives_at; packet < end || now < stops_at;) {
        now += TICK * random_between(&trial->random, 0.5, 1.5);
        for (; packet < end && packet->arrives_at <= now; packet++) {
            packet_write(packet, &trial->scenario,
                         &fleet_binding(fleet, packet->side)->config->encoding, &topic, &payload);
            if (trial->narrates)
                packet_print(packet);
            router_take(
                router, packet->side,
                &(Message){{topic.data, topic.size}, .payload = {payload.data, payload.size}},
                packet->arrives_at);
        }
        tick(trial, fleet, now);
    }
    fleet_end_input(fleet);
    fleet_finish(fleet);
    buffer_free(&topic);
    buffer_free(&payload);
}

static bool run_monitor(Trial *trial, const Config *config, Problem *failure)
{
    CheckListener listener = {.alarm = take_alarm, .run = take_report, .context = trial};
    Fleet *fleet = fleet_create(config, -1, failure);
    if (!fleet || !fleet_open(fleet, listener, 0, failure)) {
        fleet_destroy(fleet);
        return false;
    }
    Router *router = router_create(fleet);
    play(trial, fleet, router);
    CheckStatus status = check_status(rig_check(fleet_rig(fleet, 0), 0));
    if (trial->digest)
        digest_add_status(trial->digest, &status);
    const char *finding = audit_conclude(trial->audit, &status);
    router_destroy(router);
    fleet_destroy(fleet);
    return !finding || FAIL(failure, "%s", finding);
}

bool trial_run(uint64_t seed, bool narrates, TrialTotals *totals, Digest *digest, Problem *failure)
{
    Trial trial = {
        .random = {seed}, .digest = digest, .narrates = narrates, .state = CHECK_WAITING};
    scenario_draw(&trial.scenario, &trial.random);
    traffic_send(&trial.traffic, &trial.scenario, &trial.random);
    mishaps_draw(&trial.mishaps, &trial.traffic, &trial.scenario, &trial.random);
    traffic_sort(&trial.traffic);
    trial.audit = audit_create(&trial.scenario, &trial.mishaps, &trial.traffic, totals);
    Buffer yaml = {0};
    scenario_config(&trial.scenario, &yaml);
    if (narrates)
        narrate_rig(&trial, buffer_text(&yaml));
    Config config;
    config_init(&config);
    bool is_right = config_parse(&config, "the simulation", text_of(buffer_text(&yaml)),
                                 CONFIG_LIVE, failure) &&
                    run_monitor(&trial, &config, failure);
    config_free(&config);
    buffer_free(&yaml);
    audit_destroy(trial.audit);
    free(trial.traffic.packets);
    return is_right;
}

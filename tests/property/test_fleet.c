/* Several simulated rigs in one fleet. The simulation audits each rig's alarms and verdicts. These
 * properties cover what it leaves out: that rigs do not affect each other at all, a reference that
 * they share, the snapshots of incidents, and replay marks. */
#include "adapters/base/memory.h"
#include "monitor/live/rigs/router.h"
#include "simulation/digest.h"
#include "simulation/mishaps.h"
#include "skoro/analysis.h"
#include "support/testing.h"

enum { SEEDS = 300, MAX_RIGS = 4 };

static const double TICK = 0.02;

static const char *const RIG_NAMES[MAX_RIGS] = {"r0", "r1", "r2", "r3"};

typedef struct {
    Scenario scenario;
    Traffic traffic;
    Mishaps mishaps;
} FleetRig;

/* The rigs have one config, and differ in their edges, faults, mishaps, starting times and way of
 * sending states. */
typedef struct {
    uint64_t seed;
    FleetRig rigs[MAX_RIGS];
    size_t count;
    bool shares_reference; /* the first rig's reference serves all, so only the faults differ */
    double starts_at, stops_at;
} TrueFleet;

/* What the monitor reported about one rig. */
typedef struct {
    Digest digest;
    int64_t seq;
    size_t incidents, reproduced;

    ReplayMark mark;     /* the latest; a new one is taken whenever the check has passed it */
    size_t marks_passed; /* within a run */
    size_t marks_passed_early, marks_overdue;
} Observed;

static void draw_rig(TrueFleet *fleet, FleetRig *rig, const Scenario *common, Random *random)
{
    rig->scenario = *common;
    if (!fleet->shares_reference) {
        rig->scenario.has_states =
            common->has_changes && (common->declares_states || random_chance(random, 0.5));
        scenario_redraw_edges(&rig->scenario, random);
    }
    scenario_redraw_faults(&rig->scenario, random);
    traffic_send(&rig->traffic, &rig->scenario, random);
    if (!fleet->shares_reference)
        mishaps_draw(&rig->mishaps, &rig->traffic, &rig->scenario, random);
    traffic_sort(&rig->traffic);
    double delay = fleet->shares_reference ? 0 : random_between(random, 0, 1);
    Packet *packets = rig->traffic.packets;
    for (size_t k = 0; k < rig->traffic.count; k++)
        packets[k].arrives_at += delay;
    fleet->starts_at = fmin(fleet->starts_at, packets[0].arrives_at);
    fleet->stops_at = fmax(fleet->stops_at, packets[rig->traffic.count - 1].arrives_at + TICK);
}

static TrueFleet *true_fleet_draw(uint64_t seed)
{
    Random random = {seed};
    Scenario common;
    scenario_draw(&common, &random);
    TrueFleet *fleet = allocate(1, sizeof *fleet);
    fleet->seed = seed;
    fleet->count = 2 + random_below(&random, MAX_RIGS - 1);
    fleet->shares_reference = random_chance(&random, 0.3);
    fleet->starts_at = INFINITY;
    fleet->stops_at = -INFINITY;
    for (size_t k = 0; k < fleet->count; k++)
        draw_rig(fleet, &fleet->rigs[k], &common, &random);
    return fleet;
}

static void true_fleet_destroy(TrueFleet *fleet)
{
    for (size_t k = 0; k < fleet->count; k++)
        free(fleet->rigs[k].traffic.packets);
    free(fleet);
}

/* One monitor, which watches the rigs from `first` to `last`. */
typedef struct {
    const TrueFleet *truth;
    size_t first, last;
    bool is_shared;     /* otherwise a single rig gets the shared reference under its own name */
    Observed *observed; /* for each rig of the true fleet */
    Config config;
    Fleet *fleet;
    Router *router;
    size_t delivered[MAX_RIGS];
    Buffer name, topic, payload;
} Watch;

static Observed *observed_of(const Watch *watch, const char *rig)
{
    return &watch->observed[rig[1] - '0'];
}

static int64_t take_alarm(void *watch, const AlarmEvent *event)
{
    Observed *observed = observed_of(watch, event->rig);
    digest_add_alarm(&observed->digest, event);
    return ++observed->seq;
}

static void take_report(void *watch, const Check *check, const RunReport *report)
{
    digest_add_run(&observed_of(watch, check_setup(check)->rig)->digest, report);
}

/* Decides the snapshot afresh, by the paper's plain sweep. */
static bool violates(const Snapshot *snapshot)
{
    SkoroOptions options = check_config_options(snapshot->config);
    options.plain_sweep = true;
    SkoroMonitor *monitor = NULL;
    assert_int_equal(skoro_monitor_create(&options, &monitor), SKORO_OK);
    skoro_monitor_set_centre_lag(monitor,
                                 options.threshold * check_config_centre_lag(snapshot->config));
    SkoroTrace reference = trace_view(&snapshot->traces[SKORO_REFERENCE]),
               system = trace_view(&snapshot->traces[SKORO_SYSTEM]);
    SkoroVerdict verdict = SKORO_WAITING;
    assert_int_equal(skoro_monitor_feed(monitor, &reference, &system, &verdict), SKORO_OK);
    if (verdict != SKORO_VIOLATES)
        verdict = skoro_monitor_finish(monitor);
    skoro_monitor_destroy(monitor);
    return verdict == SKORO_VIOLATES;
}

static void log_row(void *log, double time, const double *values, RowKind kind)
{
    row_log_add(log, time, values, kind);
}

/* The same for a violation beside the match, by the distance of all the rows around it. */
static bool violates_beside_match(const Snapshot *snapshot, ViolationPlace place)
{
    RunRows rows;
    run_rows_init(&rows, snapshot->config);
    rows.state_levels = state_levels_copy(snapshot->state_levels);
    rows.pins[0] = place == VIOLATION_AT_PINNED_START;
    rows.pins[1] = place == VIOLATION_AT_PINNED_END;
    for (SkoroSide side = 0; side < 2; side++)
        snapshot_visit_rows(snapshot, side, log_row, &rows.logs[side]);
    double distance = run_rows_distance(&rows, &(SkoroThresholdSearch){0}).high;
    run_rows_free(&rows);
    return distance > snapshot->config->threshold;
}

/* The snapshot covers the span that is saved as evidence. A match's is copied in small slices. */
static void take_incident(void *watch, const Check *check, const Incident *incident)
{
    enum { SLICE_BYTES = 100 };
    if (incident->reason != REASON_DISTANCE)
        return;
    const CheckConfig *config = check_setup(check)->config;
    double from = fmax(nextafter(incident->since, INFINITY),
                       incident->time - config->horizon - 2 * check_config_max_lag(config));
    Snapshot snapshot = {0};
    bool is_in_match = incident->place == VIOLATION_IN_MATCH;
    (is_in_match ? check_begin_snapshot : check_plot_snapshot)(check, (Span){from, incident->until},
                                                               &snapshot);
    while (!snapshot_is_filled(&snapshot))
        assert_true(check_fill_snapshot(check, &snapshot, SLICE_BYTES));
    Observed *observed = observed_of(watch, snapshot.rig);
    observed->incidents++;
    observed->reproduced +=
        is_in_match ? violates(&snapshot) : violates_beside_match(&snapshot, incident->place);
    snapshot_free(&snapshot);
}

/* Judges a mark only while both sides are still sending the runs in which it was taken. Without
 * bounds, a successor then needs exactly the last horizon before what has been compared. */
static void observe_replay_mark(Observed *observed, const Check *check, const CheckStatus *status,
                                const Scenario *scenario)
{
    const CheckConfig *config = check_setup(check)->config;
    ReplayMark mark = observed->mark, now = check_replay_mark(check);
    bool is_passed = check_has_passed_mark(check, &mark), is_judged = isinf(scenario->bounds.from);
    double received_since = INFINITY, marked_time = -INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        is_judged &= now.sides[side].run == mark.sides[side].run && mark.sides[side].points > 0 &&
                     now.sides[side].points > mark.sides[side].points;
        received_since = fmin(received_since, now.sides[side].time - mark.sides[side].time);
        marked_time = fmax(marked_time, mark.sides[side].time);
    }
    if (is_judged && status->state == CHECK_OK) {
        double margin = scenario->max_lag + scenario->longest_step;
        observed->marks_passed += is_passed;
        observed->marks_passed_early += is_passed && received_since < config->horizon - margin;
        bool is_due =
            check_reached(check) > marked_time + config->horizon + config->settle + margin;
        /* check_reached has the mark's clock only if there is one run, and it has no epoch. */
        bool is_one_run = scenario->run_count == 1 && scenario->runs[0].origin == 0;
        observed->marks_overdue += is_one_run && is_due && !is_passed;
    }
    if (is_passed)
        observed->mark = now;
}

static void put_rig_in_topic(StreamConfig *stream)
{
    char *topic = string_print("{rig}/%s", stream->topics.items[0]);
    names_free(&stream->topics);
    names_add(&stream->topics, text_of(topic));
    free(topic);
}

static void configure(Watch *watch)
{
    const Scenario *scenario = &watch->truth->rigs[0].scenario;
    Config *config = &watch->config;
    Buffer yaml = {0};
    Problem problem;
    scenario_config(scenario, "", &yaml);
    config_init(config);
    if (!config_parse(config, "the fleet", text_of(buffer_text(&yaml)), CONFIG_LIVE, &problem))
        fail_msg("%s", problem.text);
    buffer_free(&yaml);
    /* The horizon is short, so that replay marks are passed within a run. */
    config->checks.items[0].horizon =
        fmax(20 * scenario->max_lag, 40 * scenario->longest_step) + scenario->intent.smooth;
    put_rig_in_topic(&config->streams[SKORO_SYSTEM]);
    if (!watch->is_shared)
        put_rig_in_topic(&config->streams[SKORO_REFERENCE]);
    /* A rig that is not listed would miss what a shared reference sent before the rig appeared. */
    for (size_t k = watch->first; watch->truth->shares_reference && k <= watch->last; k++)
        names_add(&config->rigs.names, text_of(RIG_NAMES[k]));
}

/* The rig whose next packet is the first to arrive, if that is by `now`; or else MAX_RIGS. */
static size_t next_sender(const Watch *watch, double now)
{
    size_t next = MAX_RIGS;
    for (size_t k = watch->truth->count; k-- > 0;) {
        const Traffic *traffic = &watch->truth->rigs[k].traffic;
        if (watch->delivered[k] < traffic->count &&
            traffic->packets[watch->delivered[k]].arrives_at <= now) {
            now = traffic->packets[watch->delivered[k]].arrives_at;
            next = k;
        }
    }
    return next;
}

static void deliver_next(Watch *watch, size_t index)
{
    const FleetRig *rig = &watch->truth->rigs[index];
    const Packet *packet = &rig->traffic.packets[watch->delivered[index]++];
    bool is_common = watch->truth->shares_reference && packet->side == SKORO_REFERENCE;
    if (is_common ? index != 0 : index < watch->first || index > watch->last)
        return;
    packet_write(packet, &rig->scenario, &watch->config.streams[packet->side].encoding,
                 &watch->name, &watch->payload);
    buffer_clear(&watch->topic);
    if (!is_common || !watch->is_shared)
        buffer_print(&watch->topic, "%s/", RIG_NAMES[is_common ? watch->first : index]);
    buffer_add_text(&watch->topic, buffer_text(&watch->name));
    router_take(watch->router, packet->side,
                &(Message){{watch->topic.data, watch->topic.size},
                           .payload = {watch->payload.data, watch->payload.size}},
                packet->arrives_at);
}

static void tick(Watch *watch, double now)
{
    fleet_grant(watch->fleet, FULL_BUDGET);
    fleet_tick(watch->fleet, now, NAN);
    for (size_t k = watch->first; k <= watch->last; k++) {
        const Rig *rig = fleet_find(watch->fleet, RIG_NAMES[k]);
        if (!rig)
            continue;
        CheckStatus status = check_status(rig_check(rig, 0));
        digest_add_status(&watch->observed[k].digest, &status);
        observe_replay_mark(&watch->observed[k], rig_check(rig, 0), &status,
                            &watch->truth->rigs[k].scenario);
    }
}

/* Runs one monitor on the rigs from `first` to `last`, and fills in their entries of `observed`. */
static void watch_rigs(const TrueFleet *truth, size_t first, size_t last, Observed *observed)
{
    Watch watch = {truth, first, last, truth->shares_reference && first < last,
                   .observed = observed};
    Problem problem;
    configure(&watch);
    watch.fleet = fleet_create(&watch.config, -1, &problem);
    assert_non_null(watch.fleet);
    CheckListener listener = {
        .alarm = take_alarm, .incident = take_incident, .run = take_report, .context = &watch};
    assert_true(fleet_open(watch.fleet, listener, truth->starts_at, &problem));
    watch.router = router_create(watch.fleet);
    for (size_t ticks = 0; truth->starts_at + TICK * (double)ticks <= truth->stops_at; ticks++) {
        double now = truth->starts_at + TICK * (double)ticks;
        for (size_t rig = 0; (rig = next_sender(&watch, now)) != MAX_RIGS;)
            deliver_next(&watch, rig);
        tick(&watch, now);
    }
    fleet_end_input(watch.fleet);
    fleet_finish(watch.fleet);
    router_destroy(watch.router);
    fleet_destroy(watch.fleet);
    config_free(&watch.config);
    buffer_free(&watch.name);
    buffer_free(&watch.topic);
    buffer_free(&watch.payload);
}

/* Each seed's fleet is watched once, and all the tests read the result. */
static TrueFleet *fleets[SEEDS];
static Observed together[SEEDS][MAX_RIGS];

static int watch_fleets(void **state)
{
    (void)state;
    for (size_t k = 0; k < SEEDS; k++) {
        fleets[k] = true_fleet_draw(k + 1);
        watch_rigs(fleets[k], 0, fleets[k]->count - 1, together[k]);
    }
    return 0;
}

static int destroy_fleets(void **state)
{
    (void)state;
    for (size_t k = 0; k < SEEDS && fleets[k]; k++)
        true_fleet_destroy(fleets[k]);
    return 0;
}

TEST(each_rig_of_a_fleet_reports_what_it_would_alone_with_a_reference_of_its_own)
{
    for (size_t k = 0; k < SEEDS; k++) {
        Observed alone[MAX_RIGS] = {0};
        for (size_t rig = 0; rig < fleets[k]->count; rig++) {
            watch_rigs(fleets[k], rig, rig, alone);
            assert_for_seed(fleets[k]->seed,
                            alone[rig].digest.results == together[k][rig].digest.results);
            assert_for_seed(fleets[k]->seed,
                            alone[rig].digest.messages == together[k][rig].digest.messages);
        }
    }
}

/* This leaves out the rigs with mishaps, for which it does not always hold. Just after missing
 * samples, a match may begin inside the fault. The snapshot then begins there too, and its free
 * start can hide what is left of the fault. */
TEST(the_snapshot_of_an_incident_reproduces_its_violation)
{
    size_t incidents = 0;
    for (size_t k = 0; k < SEEDS; k++) {
        for (size_t index = 0; index < fleets[k]->count; index++) {
            const Observed *observed = &together[k][index];
            if (fleets[k]->rigs[index].mishaps.count > 0)
                continue;
            assert_for_seed(fleets[k]->seed, observed->reproduced == observed->incidents);
            incidents += observed->incidents;
        }
    }
    assert_true(incidents > SEEDS);
}

TEST(a_replay_mark_is_passed_one_horizon_later)
{
    size_t passed = 0;
    for (size_t k = 0; k < SEEDS; k++) {
        for (const Observed *rig = together[k]; rig < together[k] + MAX_RIGS; rig++) {
            assert_for_seed(fleets[k]->seed, rig->marks_passed_early == 0);
            assert_for_seed(fleets[k]->seed, rig->marks_overdue == 0);
            passed += rig->marks_passed;
        }
    }
    assert_true(passed > SEEDS / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            each_rig_of_a_fleet_reports_what_it_would_alone_with_a_reference_of_its_own),
        cmocka_unit_test(the_snapshot_of_an_incident_reproduces_its_violation),
        cmocka_unit_test(a_replay_mark_is_passed_one_horizon_later),
    };
    return cmocka_run_group_tests(tests, watch_fleets, destroy_fleets);
}

/* Rig b's alarms, run reports and statuses must be the same whatever rig a sends. Rig b has states,
 * a fault, an unusable value and a missing signal, so that every kind of result is compared. */
#include <jansson.h>

#include "adapters/codec/msgpack_io.h"
#include "adapters/sample/recent_states.h"
#include "monitor/live/rigs/router.h"
#include "support/testing.h"

static const char CONFIG[] =
    "reference: &keys {connect: 'ipc://@unused', topic: '{rig}/ref', stale_after: 0.5, format: "
    "%s}\n"
    "system: {<<: *keys, topic: '{rig}/sut', nan: skip}\n"
    "rigs: {forget_after: 1}\n"
    "checks:\n"
    "  - {name: x, signals: {x: 0.5}, time_tolerance: 20ms, when: 'mode == \"RUN\"'}\n"
    "  - {name: mode, signals: {mode: 1}, time_tolerance: 20ms}\n"
    "  - {name: step, signals: {step: {state: true}}, time_tolerance: 20ms}\n"
    "  - {name: spare, signals: {spare: 1}, time_tolerance: 20ms}\n";

enum { CHECKS = 4, STEPS = 200, FAULT_STEP = 100, OVERLOAD_STEP = 150 };

static const double PERIOD = 0.01;

/* What rig a sends on both sides: `burst` messages in each step. Each # is the message's number. */
typedef struct {
    const char *pattern;
    size_t burst;
} Neighbour;

static const Neighbour NEIGHBOURS[] = {
    {"{\"t\": #, \"x\": 1, \"mode\": 2, \"step\": 3}", 1},
    {"{\"t\": #, \"x\": \"OVERLOAD\", \"mode\": \"RUN\", \"spare\": \"OFF\"}", 1},
    {"{\"t\": #, \"step\": \"E#\"}", MAX_STATES / STEPS + 10},
    {"{\"t\": #, \"x\": \"# V\", \"mode\": \"fault #\"}", RECENT_STATES / 64},
    {"{\"t\": #, \"field#\": 1}", 1},
    {"{\"step\": 1, \"mode\": 1, \"x\": 1, \"t\": #, \"seq\": #000}", 1},
    {"{\"t\": 1790000000000#, \"x\": 1}", 1},
    {"{\"t\": \"2026-01-01T00:00:00Z\", \"x\": \"NaN\"}", 1},
    {"{\"t\": [#], \"x\": {\"y\": 1}}", 1},
    {"[{\"t\": #, \"x\": [1], \"mode\": null}, #, null]", 1},
    {"cut off #", 1},
};

typedef struct {
    Config config;
    Fleet *fleet;
    Router *router;
    bool is_json;
    Buffer results; /* of rig b */
    size_t step;
} Bench;

static void pack_json(msgpack_packer *packer, json_t *json)
{
    if (json_is_object(json)) {
        msgpack_pack_map(packer, json_object_size(json));
        for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at)) {
            msgpack_pack_text(packer, json_object_iter_key(at));
            pack_json(packer, json_object_iter_value(at));
        }
    } else if (json_is_array(json)) {
        msgpack_pack_array(packer, json_array_size(json));
        for (size_t k = 0; k < json_array_size(json); k++)
            pack_json(packer, json_array_get(json, k));
    } else if (json_is_string(json)) {
        msgpack_pack_text(packer, json_string_value(json));
    } else if (json_is_number(json)) {
        msgpack_pack_double(packer, json_number_value(json));
    } else {
        msgpack_pack_nil(packer);
    }
}

static double now_of(const Bench *bench)
{
    return (double)bench->step * PERIOD;
}

static void send_json(Bench *bench, const char *rig, SkoroSide side, const char *text)
{
    Buffer payload = {0};
    msgpack_packer packer = msgpack_packer_for(&payload);
    json_t *json = bench->is_json ? NULL : json_loads(text, 0, NULL);
    if (json)
        pack_json(&packer, json);
    else
        buffer_add_text(&payload, text);
    char *topic = string_print("%s/%s", rig, side == SKORO_REFERENCE ? "ref" : "sut");
    router_take(bench->router, side,
                &(Message){text_of(topic), .payload = {payload.data, payload.size}}, now_of(bench));
    free(topic);
    json_decref(json);
    buffer_free(&payload);
}

static void send_neighbour(Bench *bench, const Neighbour *neighbour)
{
    for (size_t k = 0; k < neighbour->burst; k++) {
        NumberText number = number_text((double)(bench->step * neighbour->burst + k + 1));
        Buffer text = {0};
        buffer_add_escaped(&text, neighbour->pattern, "#", (const char *const[]){number.text});
        for (SkoroSide side = 0; side < 2; side++)
            send_json(bench, "a", side, buffer_text(&text));
        buffer_free(&text);
    }
}

static void send_own(Bench *bench, SkoroSide side)
{
    size_t step = bench->step;
    const char *x = side == SKORO_REFERENCE ? "5"
                    : step == FAULT_STEP    ? "50"
                    : step == OVERLOAD_STEP ? "\"OVERLOAD\""
                                            : "5.1";
    char *text = string_print("{\"t\": %g, \"x\": %s, \"mode\": \"%s\", \"step\": \"S%zu\"}",
                              now_of(bench), x, step < STEPS / 4 ? "IDLE" : "RUN", step);
    send_json(bench, "b", side, text);
    free(text);
}

static int64_t note_alarm(void *context, const AlarmEvent *event)
{
    Bench *bench = context;
    json_t *json = alarm_json(event, 1, 0);
    if (strcmp(event->rig, "b") == 0)
        json_write(json, &bench->results);
    json_decref(json);
    return 1;
}

static void note_run(void *context, const Check *check, const RunReport *report)
{
    Bench *bench = context;
    const CheckSetup *setup = check_setup(check);
    if (strcmp(setup->rig, "b") == 0)
        buffer_print(&bench->results, "\n%s %s", setup->config->name,
                     VERDICT_NAMES[report->verdict]);
}

static void note_statuses(Bench *bench)
{
    for (size_t k = 0; k < CHECKS; k++) {
        StatusEvent status = rig_status(fleet_find(bench->fleet, "b"), k);
        buffer_print(&bench->results, "\n%d %a %a %d", status.state, status.coverage.compared,
                     status.coverage.lost, (int)status.rejected[SKORO_SYSTEM]);
    }
}

static void open_bench(Bench *bench, bool is_json)
{
    *bench = (Bench){.is_json = is_json};
    char *text = string_print(CONFIG, is_json ? "json" : "msgpack");
    Problem problem;
    config_init(&bench->config);
    if (!config_parse(&bench->config, "rigs", text_of(text), CONFIG_LIVE, &problem))
        fail_msg("%s", problem.text);
    free(text);
    bench->fleet = fleet_create(&bench->config, -1, &problem);
    CheckListener listener = {.alarm = note_alarm, .run = note_run, .context = bench};
    assert_true(fleet_open(bench->fleet, listener, 0, &problem));
    bench->router = router_create(bench->fleet);
}

static void close_bench(Bench *bench)
{
    router_destroy(bench->router);
    fleet_destroy(bench->fleet);
    config_free(&bench->config);
}

/* Returns rig b's results as text. `neighbour` may be null. */
static Buffer results_beside(const Neighbour *neighbour, bool is_json)
{
    Bench bench;
    open_bench(&bench, is_json);
    for (; bench.step < STEPS; bench.step++) {
        if (neighbour)
            send_neighbour(&bench, neighbour);
        for (SkoroSide side = 0; side < 2; side++)
            send_own(&bench, side);
        fleet_grant(bench.fleet, FULL_BUDGET);
        fleet_tick(bench.fleet, now_of(&bench), NAN);
        note_statuses(&bench);
    }
    fleet_end_input(bench.fleet);
    fleet_finish(bench.fleet);
    close_bench(&bench);
    return bench.results;
}

TEST(nothing_that_one_rig_sends_changes_the_results_of_another)
{
    static const char *const EXPECTED[] = {"x violates", "mode conforms", "step conforms",
                                           "OVERLOAD", "names that arrive: t, x, mode, step\""};
    for (int is_json = 0; is_json < 2; is_json++) {
        Buffer alone = results_beside(NULL, is_json);
        for (size_t k = 0; k < COUNT(EXPECTED); k++)
            assert_non_null(strstr(buffer_text(&alone), EXPECTED[k]));
        for (size_t k = 0; k < COUNT(NEIGHBOURS); k++) {
            Buffer beside = results_beside(&NEIGHBOURS[k], is_json);
            if (strcmp(buffer_text(&beside), buffer_text(&alone)) != 0)
                fail_msg("rig b's results change beside %s", NEIGHBOURS[k].pattern);
            buffer_free(&beside);
        }
        buffer_free(&alone);
    }
}

TEST(a_forgotten_rig_gives_its_texts_back)
{
    Bench bench;
    open_bench(&bench, true);
    for (; bench.step < STEPS; bench.step++)
        send_neighbour(&bench, &(Neighbour){"{\"t\": #, \"step\": \"E#\"}", 1});
    double sent = 0;
    assert_true(state_acquire(text_of("E7"), &sent));
    state_release(sent);
    assert_string_equal(state_name(sent), "E7");
    char forgotten[MAX_RIG_NAME_LENGTH + 1];
    assert_true(fleet_forget_one(bench.fleet, now_of(&bench) + 2, forgotten));
    assert_string_equal(state_name(sent), "");
    close_bench(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_that_one_rig_sends_changes_the_results_of_another),
        cmocka_unit_test(a_forgotten_rig_gives_its_texts_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

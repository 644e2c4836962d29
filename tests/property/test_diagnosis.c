/* Sends planted faults through a whole check, and counts how many get the right diagnosis. The test
 * prints the table in docs/diagnosis.md. */
#include "adapters/base/memory.h"
#include "monitor/check/check.h"
#include "support/planted.h"
#include "support/testing.h"

enum { SEEDS = 300 };

typedef struct {
    int64_t seq;
    double detected_at;
    Diagnosis first;
} Received;

static int64_t receive_alarm(void *context, const AlarmEvent *event)
{
    Received *received = context;
    received->detected_at = received->seq == 0 ? event->detected_at : received->detected_at;
    return ++received->seq;
}

static void receive_diagnosis(void *context, int64_t seq, Diagnosis diagnosis)
{
    if (seq == 1)
        ((Received *)context)->first = diagnosis;
}

static void play(Check *check, const Planted *planted, Random *random, const Received *received)
{
    for (SkoroSide side = 0; side < 2; side++)
        check_begin_run(check, side, &(RunStart){.until = NAN});
    for (double counts[2] = {0, 0}; received->first.kind == FAULT_NONE;) {
        SkoroSide side = counts[1] * planted->steps[1] < counts[0] * planted->steps[0];
        double time = counts[side]++ * planted->steps[side];
        if (time > planted->length)
            break;
        double value = side == SKORO_SYSTEM ? planted_system(planted, time, random)
                                            : planted_reference(planted, time);
        check_add(check, side, &(Point){time, &value, {time, time}});
    }
    check_finish(check);
}

/* Returns FAULT_NONE if the fault is within the tolerances, or if noise raised the alarm first. */
static Diagnosis diagnose(const Planted *planted, Random *random)
{
    Config config;
    config_init(&config);
    CheckConfig *check_config = checks_add(&config.checks, "check");
    check_config_put(check_config, "x", (SkoroSignal){.tolerance = 1}, 0);
    check_config->time_tolerance = planted->max_lag;
    check_config_fill_defaults(check_config, CONFIG_LIVE);
    CheckInputs inputs = check_inputs_of(&config, check_config, SKORO_REFERENCE);
    Received received = {0};
    Check *check = check_create(&(CheckSetup){
        .config = check_config,
        .inputs = {&inputs, &inputs},
        .streams = config.streams,
        .rules = {.names = {"the reference", "the system"},
                  .buffers = {config.streams[0].buffer, config.streams[1].buffer}},
        .listener = {
            .alarm = receive_alarm, .diagnosed = receive_diagnosis, .context = &received}});
    play(check, planted, random, &received);
    check_destroy(check);
    check_inputs_free(&inputs);
    config_free(&config);
    return received.detected_at >= planted->from ? received.first : (Diagnosis){FAULT_NONE, NAN};
}

/* A gain is judged by how far it is from 1, and a value near 0 by the tolerance. */
static bool is_close(Diagnosis found, Diagnosis truth)
{
    double size = truth.kind == FAULT_GAIN    ? fabs(truth.amount - 1)
                  : truth.kind == FAULT_STUCK ? 1
                                              : fabs(truth.amount);
    return truth.kind == FAULT_OTHER || fabs(found.amount - truth.amount) <= 0.2 * size;
}

typedef struct {
    double violations, right, off, other, wrong; /* `off`: the right kind, but not the amount */
} Tally;

static void count(Tally *tally, Diagnosis found, Diagnosis truth)
{
    if (found.kind == FAULT_NONE)
        return;
    tally->violations++;
    if (found.kind == truth.kind)
        ++*(is_close(found, truth) ? &tally->right : &tally->off);
    else
        ++*(found.kind == FAULT_OTHER ? &tally->other : &tally->wrong);
}

static void print_row(const char *name, Tally tally)
{
    double percent = 100 / tally.violations;
    print_message("| %s | %.0f | %.1f %% | %.1f %% | %.1f %% | %.1f %% |\n", name, tally.violations,
                  tally.right * percent, tally.off * percent, tally.other * percent,
                  tally.wrong * percent);
}

static Tally try_kind(FaultKind kind, Tally *total)
{
    const char *first = getenv("FIRST_SEED");
    uint64_t seed = first ? strtoull(first, NULL, 10) : 1;
    Tally tally = {0};
    for (uint64_t end = seed + SEEDS; seed < end; seed++) {
        Random random = {seed * FAULT_KINDS + kind};
        Planted planted;
        planted_draw(&planted, kind, &random);
        Diagnosis found = diagnose(&planted, &random);
        count(&tally, found, planted.fault);
        count(total, found, planted.fault);
    }
    print_row(FAULT_NAMES[kind], tally);
    return tally;
}

TEST(nine_in_ten_faults_of_each_kind_are_named_and_measured_and_hardly_any_misnamed)
{
    Tally total = {0}, tallies[FAULT_OTHER];
    for (FaultKind kind = FAULT_LATE; kind < FAULT_OTHER; kind++)
        tallies[kind] = try_kind(kind, &total);
    print_row("all", total);
    for (FaultKind kind = FAULT_LATE; kind < FAULT_OTHER; kind++) {
        assert_true(2 * tallies[kind].violations > SEEDS);
        assert_true(tallies[kind].right >= 0.9 * tallies[kind].violations);
    }
    assert_true(total.wrong <= 0.02 * total.violations);
}

TEST(a_drift_a_ringing_or_a_wandering_is_none_of_them)
{
    Tally tally = try_kind(FAULT_OTHER, &(Tally){0});
    assert_true(tally.right >= 0.95 * tally.violations);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            nine_in_ten_faults_of_each_kind_are_named_and_measured_and_hardly_any_misnamed),
        cmocka_unit_test(a_drift_a_ringing_or_a_wandering_is_none_of_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

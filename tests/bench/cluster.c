/* The sections `cluster`, `backlog` and `shares`. The first two compare a member's throughput with
 * that of a bare JetStream consumer. The last measures how a member's cost grows with the number of
 * rigs that it watches. */
#include <signal.h>

#include "bench.h"
#include "messages.h"
#include "nats_harness.h"

enum { RIGS = 100, RATE = 100, ROUNDS = 3 };

typedef struct {
    const char *name;
    size_t servers, batch, rounds;
    size_t rounds_per_fault; /* on each rig; 0 for no periodic faults */
    bool is_backlog;         /* all messages are stored before any is consumed */
} Load;

typedef struct {
    _Atomic size_t count;
    size_t wanted;
    _Atomic double done_at;
} MessageCount;

static void count_message(natsConnection *connection, natsSubscription *subscription,
                          natsMsg *message, void *context)
{
    (void)connection;
    (void)subscription;
    MessageCount *counted = context;
    if (natsMsg_GetSubject(message)[0] == 'p' && ++counted->count == counted->wanted)
        counted->done_at = clock_now();
    natsMsg_Destroy(message);
}

/* The last rig has a fault in the last round, and the others have one every `rounds_per_fault`. */
static void send_load(NatsHarness *harness, const Load *load)
{
    for (size_t round = 0; round < load->rounds; round++) {
        for (size_t k = 0; k < RIGS; k++) {
            bool is_routine = load->rounds_per_fault > 0 && round > 0 && k + 1 < RIGS &&
                              (round + k) % load->rounds_per_fault == 0;
            nats_harness_send(harness, k, round,
                              is_routine || (k + 1 == RIGS && round + 1 == load->rounds));
        }
    }
    nats_harness_await_acks(harness);
}

static void open_for(NatsHarness *harness, const char *program, const Load *load)
{
    nats_harness_open(harness, program,
                      (NatsSetup){load->servers, 1, RIGS, load->batch, RATE, false,
                                  CHECK_WITH("time_tolerance: 50ms")});
}

/* Times the NATS library's own ordered consumer, on the stream that a member has created. */
static double time_bare(const char *program, const Load *load)
{
    NatsHarness harness;
    open_for(&harness, program, load);
    local_cluster_kill(&harness.cluster, load->servers);
    MessageCount counted = {.wanted = 2 * load->rounds * RIGS};
    natsConnection *connection = nats_harness_connect(&harness);
    jsCtx *jetstream = NULL;
    natsSubscription *subscription = NULL;
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = SAMPLES_STREAM;
    options.Ordered = true;
    require_nats(natsConnection_JetStream(&jetstream, connection, NULL), "JetStream");
    if (load->is_backlog)
        send_load(&harness, load);
    double start = clock_now();
    require_nats(js_Subscribe(&subscription, jetstream, "plant.>", count_message, &counted, NULL,
                              &options, NULL),
                 "the bare consumer");
    if (!load->is_backlog)
        send_load(&harness, load);
    while (counted.done_at == 0) {
        if (clock_now() > start + 120)
            die("the bare consumer has had only %zu messages", (size_t)counted.count);
        clock_sleep_until(clock_now() + 0.01);
    }
    natsConnection_Close(connection);
    natsSubscription_Destroy(subscription);
    jsCtx_Destroy(jetstream);
    natsConnection_Destroy(connection);
    nats_harness_close(&harness);
    return counted.done_at - start;
}

/* Times a member, up to its alarm for the last fault. */
static double time_member(const char *program, const Load *load)
{
    NatsHarness harness;
    open_for(&harness, program, load);
    double start = clock_now();
    if (load->is_backlog)
        kill(nats_harness_member(&harness, 0), SIGSTOP);
    send_load(&harness, load);
    start = load->is_backlog ? clock_now() : start;
    kill(nats_harness_member(&harness, 0), SIGCONT);
    for (bool is_last = false; !is_last;) {
        json_t *alarm = next_event(harness.alarms, 120);
        if (!alarm)
            die("the last alarm did not come");
        is_last = strtoul(json_text_at(alarm, "rig") + 1, NULL, 10) + 1 == RIGS;
        if (is_last ? json_number_at(alarm, "detected_at") * RATE <
                          (double)((load->rounds - 1) * load->batch) - 1
                    : load->rounds_per_fault == 0)
            die("a false alarm came");
        json_decref(alarm);
    }
    double seconds = clock_now() - start;
    nats_harness_await_statuses(&harness, load->rounds * load->batch);
    nats_harness_close(&harness);
    return seconds;
}

static void compare_rates(const char *program, const Load *load, double target)
{
    prepare_messages(2);
    double bare[ROUNDS], member[ROUNDS], messages = (double)(2 * load->rounds * RIGS);
    for (size_t round = 0; round < ROUNDS; round++) {
        bare[round] = messages / time_bare(program, load);
        member[round] = messages / time_member(program, load);
    }
    printf("%s: a bare consumer takes %.0f messages a second, a member %.0f\n", load->name,
           median_of(bare, ROUNDS), median_of(member, ROUNDS));
    report_target("the member's share of that rate",
                  median_of(member, ROUNDS) / median_of(bare, ROUNDS), "at least", target);
}

void bench_cluster(const char *program)
{
    static const Load LOADS[] = {
        {"batches of 10, one server", 1, 10, 1000, 0, false},
        {"batches of 100, one server", 1, 100, 200, 0, false},
        {"batches of 10, three servers", 3, 10, 500, 0, false},
        {"batches of 100, three servers", 3, 100, 100, 0, false},
        {"batches of 10, three servers, a fault every 10 s on each rig", 3, 10, 500, 100, false},
    };
    for (const Load *load = LOADS; load < LOADS + COUNT_OF(LOADS); load++)
        compare_rates(program, load, 0.7);
}

void bench_backlog(const char *program)
{
    compare_rates(program, &(Load){"batches of 10", 1, 10, 1000, 0, true}, 0.75);
    compare_rates(program, &(Load){"batches of 100", 1, 100, 200, 0, true}, 0.75);
}

enum { SLOW_RATE = 10, SLOW_BATCH = 20, WARM_ROUNDS = 10, TIMED_ROUNDS = 5 };

/* The processor time and memory of members. */
typedef struct {
    double cores, mib;
} MemberCost;

static void send_paced(NatsHarness *harness, size_t first, size_t end)
{
    double start = clock_now(), rigs = (double)harness->setup.rigs;
    for (size_t round = first; round < end; round++) {
        for (size_t k = 0; k < harness->setup.rigs; k++) {
            clock_sleep_until(start + ((double)(round - first) + (double)k / rigs) * SLOW_BATCH /
                                          SLOW_RATE);
            nats_harness_send(harness, k, round, false);
        }
    }
    nats_harness_await_acks(harness);
}

static MemberCost sum_of_members(const NatsHarness *harness)
{
    MemberCost sum = {0, 0};
    for (size_t k = 0; k < harness->setup.members; k++) {
        sum.cores += cpu_seconds(nats_harness_member(harness, k));
        sum.mib += resident_mib(nats_harness_member(harness, k));
    }
    return sum;
}

/* Kills a member, and sends a fault on each of the first rigs, some of which were that member's.
 * Returns the seconds until all are alarmed. */
static double time_takeover(NatsHarness *harness, size_t round)
{
    enum { FAULTY = 200 };
    double start = clock_now();
    local_cluster_kill(&harness->cluster, harness->setup.servers);
    for (size_t k = 0; k < FAULTY; k++)
        nats_harness_send(harness, k, round, true);
    for (size_t raised = 0; raised < FAULTY;) {
        json_t *alarm = next_event(harness->alarms, 60);
        if (!alarm)
            die("only %zu faults were alarmed", raised);
        if (!json_has_text(alarm, "reason", "distance"))
            die("only %zu faults were alarmed before a `%s`", raised,
                json_text_at(alarm, "reason"));
        raised += json_has_text(alarm, "state", "raised");
        json_decref(alarm);
    }
    return clock_now() - start;
}

static MemberCost measure_members(const char *program, size_t rigs, size_t members, bool is_mapped)
{
    NatsHarness harness;
    nats_harness_open(
        &harness, program,
        (NatsSetup){1, members, rigs, SLOW_BATCH, SLOW_RATE, is_mapped,
                    "status_interval: 5s\n" CHECK_WITH("time_tolerance: 200ms, horizon: 10s")});
    send_paced(&harness, 0, WARM_ROUNDS);
    MemberCost before = sum_of_members(&harness);
    double start = clock_now(), server = cpu_seconds(harness.cluster.children[0]);
    send_paced(&harness, WARM_ROUNDS, WARM_ROUNDS + TIMED_ROUNDS);
    double seconds = clock_now() - start;
    MemberCost after = sum_of_members(&harness),
               cost = {(after.cores - before.cores) / seconds / (double)members,
                       after.mib / (double)members};
    printf("%5zu rigs, %2zu %-8s members: each %5.1f%% of a core and %3.0f MiB; the server %3.0f%%",
           rigs, members, is_mapped ? "mapped" : "unmapped", 100 * cost.cores, cost.mib,
           100 * (cpu_seconds(harness.cluster.children[0]) - server) / seconds);
    if (nats_harness_await_statuses(&harness, (size_t)(WARM_ROUNDS + TIMED_ROUNDS) * SLOW_BATCH) !=
        rigs)
        die("not every rig is ok");
    if (members > 1)
        printf("; a takeover %.1f s", time_takeover(&harness, WARM_ROUNDS + TIMED_ROUNDS));
    printf("\n");
    nats_harness_close(&harness);
    return cost;
}

void bench_shares(const char *program)
{
    prepare_messages(2);
    for (int is_mapped = 1; is_mapped >= 0; is_mapped--) {
        MemberCost small = measure_members(program, 1000, 2, is_mapped),
                   large = measure_members(program, 10000, 2, is_mapped),
                   shared = measure_members(program, 10000, 20, is_mapped);
        printf("  ten times the share takes %.1f times the work, and %.1f times the memory\n",
               large.cores / small.cores, large.mib / small.mib);
        report_target("the same share of ten times the fleet: work", shared.cores / small.cores,
                      "at most", 1.5);
        report_target("and memory", shared.mib / small.mib, "at most", 1.5);
    }
}

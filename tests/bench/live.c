/* The sections `throughput`, `latency`, `memory` and `rigs`, which run the built monitor on real
 * ZeroMQ sockets. */
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>
#include <zmq.h>

#include "bench.h"
#include "messages.h"

static const char *const TOPICS[2] = {"ref", "sut"};
static const char *const STREAMS[2] = {"topic: ref", "topic: sut"};

static void send_row(Harness *harness, const char *topic, size_t side, size_t row, double rate,
                     bool is_faulty)
{
    char message[MESSAGE_BYTES];
    write_message(message, side, row, rate, is_faulty);
    harness_send(harness, topic, message, sizeof message);
}

static void send_rows(Harness *harness, size_t from, size_t end, double rate)
{
    for (size_t k = 2 * from; k < 2 * end; k++)
        send_row(harness, TOPICS[k % 2], k % 2, k / 2, rate, false);
}

/* The baseline: a bare SUB loop in place of the monitor. It publishes an alarm after `first`
 * messages, and then after every `every` messages. */
static void run_bare(const Harness *harness, size_t first, size_t every)
{
    static const char EVENT[] = "{\"type\": \"alarm\", \"state\": \"raised\"}";
    void *context = zmq_ctx_new(), *in = zmq_socket(context, ZMQ_SUB),
         *out = zmq_socket(context, ZMQ_XPUB);
    char subscription[8];
    zmq_connect(out, harness->events_address);
    zmq_recv(out, subscription, sizeof subscription, 0);
    for (size_t side = 0; side < 2; side++)
        zmq_setsockopt(in, ZMQ_SUBSCRIBE, TOPICS[side], strlen(TOPICS[side]));
    zmq_connect(in, harness->feed_address);
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    for (size_t left = first; zmq_msg_recv(&frame, in, 0) >= 0;) {
        if (!zmq_msg_more(&frame) && --left == 0) {
            zmq_send(out, "alarm", strlen("alarm"), ZMQ_SNDMORE);
            zmq_send(out, EVENT, strlen(EVENT), 0);
            left = every;
        }
    }
}

static void start_bare(Harness *harness, size_t first, size_t every)
{
    harness->child = fork();
    if (harness->child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run_bare(harness, first, every);
        _exit(0);
    }
    /* Polling lets the events socket send its subscription to the new peer. */
    if (zmq_poll((zmq_pollitem_t[]){{harness->events, 0, ZMQ_POLLIN, 0},
                                    {harness->feed, 0, ZMQ_POLLIN, 0}},
                 2, 30000) == 0)
        die("the bare loop did not subscribe");
    harness_await_subscriptions(harness, 2);
}

/* Waits for the next raised alarm. Returns its detected_at, which the bare loop leaves NaN. */
static double await_alarm(Harness *harness)
{
    for (json_t *event = NULL; (event = harness_next_event(harness, 10000)) != NULL;
         json_decref(event)) {
        if (json_has_text(event, "state", "raised")) {
            double detected_at = json_number_at(event, "detected_at");
            json_decref(event);
            return detected_at;
        }
    }
    die("no alarm came");
}

/* Returns the messages a second, timed up to the alarm for a fault at the very end. A null
 * `program` measures the bare loop. */
static double measure_rate(const char *program)
{
    enum { ROWS = 1500000, WINDOW = 100 };
    Harness harness;
    harness_open(&harness);
    size_t total = 2 * ((size_t)ROWS + WINDOW + 2);
    if (program)
        harness_start(&harness, program, STREAMS, CHECK_WITH("time_tolerance: 10ms"));
    else
        start_bare(&harness, total, total);
    double start = clock_now();
    send_rows(&harness, 0, ROWS, 1e4);
    for (size_t side = 0; side < 2; side++)
        send_row(&harness, TOPICS[side], side, ROWS, 1e4, side == SKORO_SYSTEM);
    send_rows(&harness, ROWS + 1, total / 2, 1e4);
    if (await_alarm(&harness) < ROWS / 1e4)
        die("a false alarm came");
    double rate = (double)total / (clock_now() - start);
    if (program)
        json_decref(harness_await_samples(&harness, (double)total));
    harness_close(&harness);
    return rate;
}

void bench_throughput(const char *program)
{
    enum { ROUNDS = 5 };
    prepare_messages(50);
    double bare[ROUNDS], monitor[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        bare[round] = measure_rate(NULL);
        monitor[round] = measure_rate(program);
    }
    printf(
        "messages a second, the median of %d: a SUB loop %.0f, the monitor %.0f with none lost\n",
        ROUNDS, median_of(bare, ROUNDS), median_of(monitor, ROUNDS));
    report_target("the monitor's share of the SUB loop's rate",
                  median_of(monitor, ROUNDS) / median_of(bare, ROUNDS), "at least", 0.9);
}

enum { FAULTS = 100, FAULT_ROW = 150, RELAYED_ROW = 180, MAX_ROWS_PER_FAULT = 2537 };

typedef struct {
    const char *name, *checks; /* null `checks` measure the bare loop */
    double lag_in_samples;
    size_t rows_per_fault; /* not a round number, or faults would stay in phase with statuses */
} LatencyCase;

typedef struct {
    Harness harness;
    const LatencyCase *test_case;
    _Atomic double sent_at[MAX_ROWS_PER_FAULT];
    double *latencies;
} LatencyRun;

static void *receive_alarms(void *argument)
{
    LatencyRun *run = argument;
    size_t rows = run->test_case->rows_per_fault;
    for (size_t fault = 0; fault < FAULTS; fault++) {
        double detected_at = await_alarm(&run->harness);
        size_t row = isnan(detected_at) ? RELAYED_ROW
                                        : (size_t)lrint(detected_at * 1e4) - (fault + 1) * rows;
        if (row < FAULT_ROW || row >= rows)
            die("the alarm at t=%g belongs to no fault", detected_at);
        run->latencies[fault] = clock_now() - run->sent_at[row];
    }
    return NULL;
}

/* The latency runs from sending the sample that decided an alarm to receiving that alarm. The bare
 * loop answers a sample about equally far after the spike. The first period has no fault, because a
 * match may skip its start. */
static void measure_latencies(const char *program, const LatencyCase *test_case, double *latencies)
{
    LatencyRun run = {.test_case = test_case};
    run.latencies = latencies;
    Harness *harness = &run.harness;
    size_t rows = test_case->rows_per_fault;
    prepare_messages(test_case->lag_in_samples);
    harness_open(harness);
    if (test_case->checks)
        harness_start(harness, program, STREAMS, test_case->checks);
    else
        start_bare(harness, 2 * (rows + RELAYED_ROW) + 1, 2 * rows);
    pthread_t receiver;
    pthread_create(&receiver, NULL, receive_alarms, &run);
    double start = clock_now();
    for (size_t row = 0; row < (FAULTS + 1) * rows; row++) {
        clock_sleep_until(start + (double)row / 1e4);
        run.sent_at[row % rows] = clock_now();
        for (size_t side = 0; side < 2; side++)
            send_row(harness, TOPICS[side], side, row, 1e4,
                     side == SKORO_SYSTEM && row > rows && row % rows == FAULT_ROW);
    }
    pthread_join(receiver, NULL);
    harness_close(harness);
}

void bench_latency(const char *program)
{
    enum { ROUNDS = 3, COUNT = FAULTS * ROUNDS, P99 = COUNT * 99 / 100 };
    static const LatencyCase CASES[] = {
        {"a relay", NULL, 0, 1037},
        {"W = 100", CHECK_WITH("time_tolerance: 10ms, clear_after: 5ms"), 0, 1037},
        {"W = 1000, 30 ms late", CHECK_WITH("time_tolerance: 100ms, clear_after: 5ms"), 300,
         MAX_ROWS_PER_FAULT}};
    static double latencies[COUNT_OF(CASES)][COUNT];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t k = 0; k < COUNT_OF(CASES); k++)
            measure_latencies(program, &CASES[k], latencies[k] + round * FAULTS);
    }
    double medians[COUNT_OF(CASES)];
    for (size_t k = 0; k < COUNT_OF(CASES); k++) {
        medians[k] = median_of(latencies[k], COUNT);
        printf("%s: of %d alarms, the median takes %.0f microseconds and p99 %.0f\n", CASES[k].name,
               COUNT, 1e6 * medians[k], 1e6 * latencies[k][P99]);
        if (k == 0)
            continue;
        report_target("the median against the relay's", medians[k] / medians[0], "at most", 2);
        report_target("p99 against the relay's", latencies[k][P99] / latencies[0][P99], "at most",
                      3);
    }
}

void bench_memory(const char *program)
{
    enum { ROWS = 100000 };
    Harness harness;
    prepare_messages(10);
    harness_open(&harness);
    harness_start(&harness, program, STREAMS, CHECK_WITH("time_tolerance: 20ms"));
    double mib[2];
    for (size_t k = 0, sent = 0; k < 2; k++) {
        size_t rows = k == 0 ? ROWS : 10 * ROWS;
        send_rows(&harness, sent, rows, 1e3);
        sent = rows;
        json_decref(harness_await_samples(&harness, 2 * (double)rows));
        mib[k] = resident_mib(harness.child);
    }
    harness_close(&harness);
    report_target("resident MiB after 100 s of 8 signals at 1 kHz", mib[0], "at most", 32);
    report_target("after ten times as long, as a ratio", mib[1] / mib[0], "at most", 1.05);
}

enum { FLEET_RIGS = 1000, FLEET_RATE = 100, FLEET_SECONDS = 15 };

typedef struct {
    double load, lateness, mib; /* in cores, and as a ratio to real time */
    size_t healthy;             /* the rigs that are ok, with every sample taken */
} FleetCost;

/* Each hundredth of a second has FLEET_RIGS samples of each side, spread over the rigs. */
static FleetCost measure_fleet(const char *program, size_t rigs)
{
    static char topics[2][FLEET_RIGS][32];
    size_t speed = FLEET_RIGS / rigs, rows = (size_t)FLEET_SECONDS * FLEET_RATE * speed;
    Harness harness;
    harness_open(&harness);
    harness_start(&harness, program,
                  (const char *const[]){"topic: \"ref.{rig}\"", "topic: \"sut.{rig}\""},
                  CHECK_WITH("time_tolerance: 50ms"));
    for (size_t k = 0; k < 2 * rigs; k++)
        snprintf(topics[k % 2][k / 2], sizeof topics[0][0], "%s.r%zu", TOPICS[k % 2], k / 2);
    double start = clock_now(), rate = FLEET_RATE * (double)speed;
    for (size_t row = 0; row < rows; row++) {
        if (row % speed == 0)
            clock_sleep_until(start + (double)row / rate);
        for (size_t k = 0; k < 2 * rigs; k++)
            send_row(&harness, topics[k % 2][k / 2], k % 2, row, rate, false);
    }
    double seconds = clock_now() - start;
    FleetCost cost = {cpu_seconds(harness.child) / seconds, seconds / FLEET_SECONDS,
                      resident_mib(harness.child), 0};
    for (size_t k = 0; k < rigs; k++) {
        json_t *status = harness_await_samples(&harness, 2 * (double)rows);
        cost.healthy += json_number_at(status, "seq") == 0 && json_number_at(status, "level") == 0;
        json_decref(status);
    }
    harness_close(&harness);
    return cost;
}

void bench_rigs(const char *program)
{
    prepare_messages(2);
    FleetCost one = measure_fleet(program, 1), all = measure_fleet(program, FLEET_RIGS);
    printf("%d rigs of 8 signals at %d Hz: %.0f%% of one core, %.0f MiB; one rig with as many "
           "messages: %.0f%%\n",
           FLEET_RIGS, FLEET_RATE, 100 * all.load, all.mib, 100 * one.load);
    report_target("rigs that are ok, with every sample taken", (double)all.healthy, "at least",
                  FLEET_RIGS);
    report_target("time taken against real time", all.lateness, "at most", 1.01);
    report_target("processor time against the one rig's", all.load / one.load, "at most", 1.5);
}

/* The soak test sends the built monitor a long healthy run, with faults and outages at random. Each
 * fault must raise its alarms and no others, events must arrive in order, the counts must add up,
 * and memory must not grow. */
#include <math.h>
#include <signal.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "faults.h"

static void run_fault(Soak *soak, size_t fault, size_t healthy_batches)
{
    soak->fault = FAULTS[fault].name;
    FAULTS[fault].inject(soak);
    run_healthy(soak, BATCHES_TO_RECOVER + healthy_batches);
    await_counts(soak);
    await_broker(soak);
    soak->may_overrun = false;
    for (AlarmReason reason = 0; reason < REASONS; reason++) {
        if (soak->cleared[reason] != soak->expected[reason])
            die("after \"%s\", %zu %s alarms were due, %zu raised and %zu cleared", soak->fault,
                soak->expected[reason], REASON_NAMES[reason], soak->raised[reason],
                soak->cleared[reason]);
    }
}

static void start(Soak *soak, const char *program, const char *broker)
{
    char *streams[2];
    for (size_t side = 0; side < 2; side++) {
        streams[side] = string_print("topic: %s, columns: [t, seq, wave, mode], stale_after: %g, "
                                     "max_gap: 200ms, buffer: %d, max_message: %d",
                                     TOPICS[side], STALE_AFTER, BUFFER, MAX_MESSAGE);
    }
    harness_open(&soak->harness);
    server_init(&soak->server, broker);
    server_start(&soak->server);
    soak->broker_proxy = proxy_start(soak->server.port);
    soak->feed_proxy = proxy_start(soak->harness.feed_port);
    soak->harness.feed_port = proxy_port(soak->feed_proxy);
    char *publish_keys = string_print(", mqtt: 127.0.0.1:%d", proxy_port(soak->broker_proxy));
    soak->harness.publish_keys = publish_keys;
    harness_start(&soak->harness, program, (const char *const *)streams,
                  "status_interval: 50ms\nchecks: [{name: all, signals: {wave: 1, mode: 0.5}, "
                  "time_tolerance: 20ms}]\n");
    free(publish_keys);
    free(streams[0]);
    free(streams[1]);
}

int main(int count, char **words)
{
    static const double MAX_GROWTH = 1.25;
    if (count < 3)
        die("usage: soak PROGRAM MOSQUITTO [SAMPLES [SEED]]");
    double samples = count > 3 ? strtod(words[3], NULL) : 1e9, started = clock_now();
    static Soak soak = {.fault = "the start"};
    soak.random.state = count > 4 ? strtoull(words[4], NULL, 10) : 1;
    start(&soak, words[1], words[2]);
    run_healthy(&soak, 200);

    /* Each fault runs once first, so that every buffer has reached its full size before memory is
     * measured. */
    size_t *injected = allocate(FAULT_COUNT, sizeof *injected);
    for (size_t fault = 0; fault < FAULT_COUNT; injected[fault++] = 1)
        run_fault(&soak, fault, 0);
    double warm = resident_mib(soak.harness.child), peak = warm, last = warm;
    while (soak.accepted < samples) {
        size_t fault = random_below(&soak.random, FAULT_COUNT);
        if (!random_chance(&soak.random, FAULTS[fault].chance))
            continue;
        run_fault(&soak, fault, random_below(&soak.random, 2 * (size_t)MEAN_HEALTHY_BATCHES));
        injected[fault]++;
        last = resident_mib(soak.harness.child);
        peak = fmax(peak, last);
    }
    harness_close(&soak.harness);
    proxy_stop(soak.feed_proxy);
    proxy_stop(soak.broker_proxy);
    server_stop(&soak.server, SIGTERM);

    printf("%.0f samples in %.0f s. Every fault was reported, and nothing else:\n", soak.accepted,
           clock_now() - started);
    for (size_t fault = 0; fault < FAULT_COUNT; fault++)
        printf("  %-18s %zu\n", FAULTS[fault].name, injected[fault]);
    printf("Alarms, each raised and cleared:");
    for (AlarmReason reason = 0; reason < REASONS; reason++)
        printf(" %s %zu", REASON_NAMES[reason], soak.raised[reason]);
    printf("\nThe broker got all %.0f events in order, %zu of them twice", soak.seq,
           soak.server.copies);
    printf("\nResident MiB: %.1f when warm, %.1f at the end, %.1f at most\n", warm, last, peak);
    free(injected);
    if (last > MAX_GROWTH * warm)
        die("memory grew");
    return 0;
}

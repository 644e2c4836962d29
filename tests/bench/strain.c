/* The section `strain`. It runs the built monitor in real time on signals at 10 kHz that violate or
 * nearly do, which is when deciding costs the most. */
#include <math.h>

#include "adapters/codec/msgpack_io.h"
#include "bench.h"
#include "workloads.h"

/* The healthy start is sent at once, and only the rest is paced and measured. */
enum { SIGNALS = 8, HEALTHY_ROWS = 5 * WORKLOAD_RATE, ROWS = 2 * HEALTHY_ROWS };

typedef struct {
    double fraction_of_core, seconds_behind, seconds_lost;
} Strain;

static void send_row(Harness *harness, const Pair *pair, size_t row, Buffer *payload)
{
    size_t signals = pair->options.signal_count;
    for (size_t side = 0; side < 2; side++) {
        json_t *message = json_pack("[f]", (double)row / WORKLOAD_RATE);
        for (size_t k = 0; k < signals; k++)
            json_array_append_new(message, json_real(pair->values[side][row * signals + k]));
        buffer_clear(payload);
        msgpack_add_json(payload, message);
        harness_send(harness, side == SKORO_REFERENCE ? "ref" : "sut", payload->data,
                     payload->size);
        json_decref(message);
    }
}

static void start(Harness *harness, const char *program, const Pair *pair)
{
    Buffer check = {0}, columns = {0};
    buffer_print(&check, "checks: [{name: all, time_tolerance: 100ms, norm: %s, signals: {",
                 NORM_NAMES[pair->options.norm]);
    for (size_t k = 0; k < pair->options.signal_count; k++) {
        buffer_print(&check, "s%zu: %.17g, ", k, pair->signals[k].tolerance);
        buffer_print(&columns, ", s%zu", k);
    }
    buffer_add_text(&check, "}}]\n");
    char *streams[2] = {string_print("topic: ref, columns: [t%s]", columns.data),
                        string_print("topic: sut, columns: [t%s]", columns.data)};
    harness_open(harness);
    harness_start(harness, program, (const char *const[]){streams[0], streams[1]}, check.data);
    free(streams[0]);
    free(streams[1]);
    buffer_free(&columns);
    buffer_free(&check);
}

static Strain measure(const char *program, const Pair *pair)
{
    Harness harness;
    Buffer payload = {0};
    start(&harness, program, pair);
    for (size_t row = 0; row < HEALTHY_ROWS; row++)
        send_row(&harness, pair, row, &payload);
    json_decref(harness_await_samples(&harness, 2 * HEALTHY_ROWS));
    double began = clock_now(), cpu = cpu_seconds(harness.child);
    for (size_t row = HEALTHY_ROWS; row < ROWS; row++) {
        clock_sleep_until(began + (double)(row - HEALTHY_ROWS) / WORKLOAD_RATE);
        send_row(&harness, pair, row, &payload);
    }
    double fraction = (cpu_seconds(harness.child) - cpu) / (clock_now() - began);
    json_t *status = harness_await_samples(&harness, 2 * ROWS),
           *coverage = json_object_get(status, "coverage");
    Strain strain = {fraction, json_number_at(coverage, "pending"),
                     json_number_at(coverage, "lost")};
    json_decref(status);
    buffer_free(&payload);
    harness_close(&harness);
    return strain;
}

static void measure_and_free(const char *program, Pair *pair, Strain *worst)
{
    Strain strain = measure(program, pair);
    printf(" %9.0f%%", 100 * strain.fraction_of_core);
    *worst = (Strain){fmax(worst->fraction_of_core, strain.fraction_of_core),
                      fmax(worst->seconds_behind, strain.seconds_behind),
                      fmax(worst->seconds_lost, strain.seconds_lost)};
    pair_destroy(pair);
}

void bench_strain(const char *program)
{
    Strain worst = {0};
    printf("%-22s %10s %10s %10s\n", "share of one core", "bias", "noisy", "threshold");
    for (const Workload *workload = WORKLOADS; workload < WORKLOADS + WORKLOAD_COUNT; workload++) {
        if (workload->signals != SIGNALS)
            continue;
        printf("%-22s", workload->name);
        measure_and_free(program, workload_pair(workload, RUN_KIND_BIAS, ROWS), &worst);
        measure_and_free(program, workload_pair(workload, RUN_KIND_NOISY, ROWS), &worst);
        Pair *good = workload_pair(workload, RUN_KIND_GOOD, ROWS);
        tighten_tolerances(good);
        measure_and_free(program, good, &worst);
        putchar('\n');
    }
    printf("%-44s", "pure noise");
    measure_and_free(
        program, shape_pair(SHAPE_NOISE, SIGNALS, SKORO_LINF, WORKLOAD_RATE / 10, ROWS), &worst);
    putchar('\n');
    for (Waveform waveform = WAVEFORM_PWM; waveform < WAVEFORMS; waveform++) {
        printf("%-22s", WAVEFORM_NAMES[waveform]);
        measure_and_free(program, periodic_pair(waveform, 1, 1, ROWS), &worst);
        putchar('\n');
    }
    report_target("the largest share of one core", worst.fraction_of_core, "at most", 0.5);
    report_target("the most seconds pending at the end", worst.seconds_behind, "at most", 0.1);
    report_target("the most seconds lost", worst.seconds_lost, "at most", 0);
}

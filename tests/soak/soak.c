/* Sends a long healthy run with faults at random. Each fault must bring its alarms, there must be
 * no other, the counts must add up, and memory must stay flat. */
#include <math.h>

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "adapters/codec/msgpack_io.h"
#include "support/harness.h"
#include "support/random.h"

enum { BATCH = 100, BUFFER = 100000, MEAN_HEALTHY_BATCHES = 1000, MAX_MESSAGE = 1 << 16 };

static const double RATE = 1000, STALE_AFTER = 1, PATIENCE = 30;
static const char *const TOPICS[2] = {"ref", "sut"};

typedef enum {
    CLEAN,
    SPIKE,
    NOT_A_NUMBER,
    WITHOUT_SIGNAL,
    WILD_STAMP,
    REPEATED_ROW,
    LATE_ROW
} Flaw;

typedef struct {
    Harness harness;
    Random random;
    Buffer payload;
    int64_t rows[2], seqs[2];
    double accepted, rejected, lost; /* as the monitor should count them */
    size_t raised[REASONS], cleared[REASONS], expected[REASONS];
    bool may_overrun;
    const char *fault;
} Soak;

static void pack_row(Soak *soak, msgpack_packer *packer, size_t side, double time, Flaw flaw)
{
    double then = time - (double)side * 0.012 * sin(time);
    msgpack_pack_array(packer, 4);
    msgpack_pack_double(packer, time);
    msgpack_pack_int64(packer, soak->seqs[side]);
    msgpack_pack_double(packer,
                        flaw == NOT_A_NUMBER
                            ? NAN
                            : 10 * sin(15 * then) +
                                  (flaw == SPIKE ? 50 : 0.2 * (double)side * sin(977 * time)));
    if (flaw == WITHOUT_SIGNAL)
        msgpack_pack_nil(packer);
    else
        msgpack_pack_int(packer, sin(3 * then) > 0 ? 8 : 0);
}

/* Most flaws hit the middle row; three of them add a row that must be rejected. */
static void send_batch(Soak *soak, size_t side, Flaw flaw)
{
    buffer_clear(&soak->payload);
    msgpack_packer packer = msgpack_packer_for(&soak->payload);
    bool adds_row = flaw >= WILD_STAMP;
    msgpack_pack_array(&packer, BATCH + (size_t)adds_row);
    for (int k = 0; k < BATCH; k++, soak->seqs[side]++) {
        double time = (double)soak->rows[side]++ / RATE;
        pack_row(soak, &packer, side, time,
                 k == BATCH / 2 || flaw == WITHOUT_SIGNAL ? flaw : CLEAN);
        if (k == BATCH / 2 && adds_row)
            pack_row(soak, &packer, side,
                     time + (flaw == WILD_STAMP ? 1e9
                             : flaw == LATE_ROW ? -3 / RATE
                                                : 0),
                     CLEAN);
    }
    harness_send(&soak->harness, TOPICS[side], soak->payload.data, soak->payload.size);
    soak->accepted += BATCH;
    soak->rejected += adds_row;
}

static void note_alarm(Soak *soak, const json_t *event)
{
    Reason reason = 0;
    while (strcmp(REASON_NAMES[reason], json_text_at(event, "reason")) != 0)
        reason++;
    bool is_raised = strcmp(json_text_at(event, "state"), "raised") == 0;
    ++*(is_raised ? &soak->raised[reason] : &soak->cleared[reason]);
    if (is_raised && reason == REASON_OVERRUN && soak->may_overrun) {
        soak->may_overrun = false;
        soak->expected[reason]++;
    }
    if (soak->raised[reason] > soak->expected[reason])
        die("after \"%s\", an alarm that no fault explains: %s: %s", soak->fault,
            REASON_NAMES[reason], json_text_at(event, "message"));
}

/* True if a status shows that the monitor has taken all that was sent. */
static bool listen_for(Soak *soak, int milliseconds)
{
    bool is_level = false;
    for (json_t *event = NULL; (event = harness_event(&soak->harness, milliseconds)) != NULL;
         milliseconds = 0) {
        if (strcmp(json_text_at(event, "type"), "alarm") == 0)
            note_alarm(soak, event);
        else
            is_level = status_total(event, "samples") == soak->accepted &&
                       status_total(event, "rejected") == soak->rejected &&
                       status_total(event, "lost") == soak->lost;
        json_decref(event);
    }
    return is_level;
}

static void run_healthy(Soak *soak, size_t batches)
{
    for (; batches > 0; batches--) {
        send_batch(soak, 0, CLEAN);
        send_batch(soak, 1, CLEAN);
    }
}

static void await_counts(Soak *soak)
{
    for (double deadline = clock_now() + PATIENCE; !listen_for(soak, 100);) {
        if (clock_now() > deadline)
            die("after \"%s\", no status showed %.0f accepted, %.0f rejected and %.0f lost",
                soak->fault, soak->accepted, soak->rejected, soak->lost);
    }
}

/* Waits for the alarms, while the sides in `live` (a bit each) trickle on with `flaw`. */
static void await_alarms(Soak *soak, Reason reason, size_t count, unsigned live, Flaw flaw)
{
    soak->expected[reason] += count;
    for (double deadline = clock_now() + PATIENCE; soak->raised[reason] < soak->expected[reason];
         listen_for(soak, 20)) {
        for (size_t side = 0; side < 2; side++) {
            if (live >> side & 1U)
                send_batch(soak, side, side == 1 ? flaw : CLEAN);
        }
        if (clock_now() > deadline)
            die("\"%s\" raised no %s alarm", soak->fault, REASON_NAMES[reason]);
    }
}

static void inject_row(Soak *soak, Flaw flaw)
{
    size_t flawed = random_below(&soak->random, 2);
    for (size_t side = 0; side < 2; side++)
        send_batch(soak, side, side == flawed ? flaw : CLEAN);
}

static void inject_spike(Soak *soak)
{
    inject_row(soak, SPIKE);
    soak->expected[REASON_DISTANCE]++;
}

static void inject_nan(Soak *soak)
{
    inject_row(soak, NOT_A_NUMBER);
    soak->expected[REASON_BAD_DATA]++;
}

static void inject_bad_stamp(Soak *soak)
{
    inject_row(soak, (Flaw)(WILD_STAMP + random_below(&soak->random, 3)));
}

static void inject_bad_message(Soak *soak)
{
    static const char LYING[] = "\xDD\xFF\xFF\xFF\xFF";
    static char nested[MAX_MESSAGE + 1];
    memset(nested, 0x91, sizeof nested);
    const Text MESSAGES[] = {{LYING, sizeof LYING - 1}, {nested, 1000}, {nested, sizeof nested}};
    Text message = MESSAGES[random_below(&soak->random, COUNT_OF(MESSAGES))];
    harness_send(&soak->harness, TOPICS[1], message.data, message.size);
    soak->rejected++;
}

static void inject_hole(Soak *soak)
{
    for (int k = 0; k < 5; k++, soak->rows[1] += BATCH)
        send_batch(soak, 0, CLEAN);
    soak->expected[REASON_GAP]++;
}

/* After a backlog, a loss is also reported as an overrun. */
static void inject_loss(Soak *soak)
{
    soak->seqs[1] += 3;
    soak->lost += 3;
    soak->may_overrun = true;
}

static void inject_missing_signal(Soak *soak)
{
    await_alarms(soak, REASON_BAD_DATA, 1, 3, WITHOUT_SIGNAL);
}

static void inject_silence(Soak *soak)
{
    await_alarms(soak, REASON_STALE, 1, 1, CLEAN);
    while (soak->rows[1] < soak->rows[0])
        send_batch(soak, 1, CLEAN);
}

static void inject_publisher_restart(Soak *soak)
{
    await_counts(soak);
    harness_drop_feed(&soak->harness);
    await_alarms(soak, REASON_STALE, 2, 0, CLEAN);
    harness_bind_feed(&soak->harness);
    harness_await_subscriptions(&soak->harness, 2);
    soak->rows[0] = soak->rows[1] += (int64_t)(STALE_AFTER * RATE);
    soak->expected[REASON_GAP] += 2;
}

static void inject_new_run(Soak *soak)
{
    soak->rows[0] = soak->rows[1] = 0;
}

static void inject_lone_restart(Soak *soak)
{
    soak->rows[1] = 0;
    await_alarms(soak, REASON_CLOCK, 1, 3, CLEAN);
    for (soak->rows[0] = 0; soak->rows[0] < soak->rows[1];)
        send_batch(soak, 0, CLEAN);
}

static void inject_running_ahead(Soak *soak)
{
    while (soak->rows[0] < soak->rows[1] + BUFFER + 10 * (int64_t)BATCH)
        send_batch(soak, 0, CLEAN);
    while (soak->rows[1] < soak->rows[0])
        send_batch(soak, 1, CLEAN);
    soak->expected[REASON_OVERRUN]++;
}

/* Those that take a second by the wall clock are drawn less often. */
static const struct {
    const char *name;
    void (*inject)(Soak *soak);
    double chance;
} FAULTS[] = {{"running ahead", inject_running_ahead, 0.5},
              {"spike", inject_spike, 1},
              {"NaN", inject_nan, 1},
              {"bad stamp", inject_bad_stamp, 1},
              {"bad message", inject_bad_message, 1},
              {"hole", inject_hole, 1},
              {"loss", inject_loss, 1},
              {"missing signal", inject_missing_signal, 0.5},
              {"silence", inject_silence, 0.2},
              {"publisher restart", inject_publisher_restart, 0.2},
              {"new run", inject_new_run, 1},
              {"lone restart", inject_lone_restart, 0.2}};

static void run_fault(Soak *soak, size_t fault, size_t healthy_batches)
{
    enum { BATCHES_TO_RECOVER = 200 };
    soak->fault = FAULTS[fault].name;
    FAULTS[fault].inject(soak);
    run_healthy(soak, BATCHES_TO_RECOVER + healthy_batches);
    await_counts(soak);
    soak->may_overrun = false;
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (soak->cleared[reason] != soak->expected[reason])
            die("after \"%s\", %zu %s alarms were due, %zu raised and %zu cleared", soak->fault,
                soak->expected[reason], REASON_NAMES[reason], soak->raised[reason],
                soak->cleared[reason]);
    }
}

static void start(Soak *soak, const char *program)
{
    char *streams[2];
    for (size_t side = 0; side < 2; side++) {
        streams[side] = string_print("topic: %s, columns: [t, seq, wave, mode], stale_after: %g, "
                                     "max_gap: 200ms, buffer: %d, max_message: %d",
                                     TOPICS[side], STALE_AFTER, BUFFER, MAX_MESSAGE);
    }
    harness_open(&soak->harness);
    harness_start(&soak->harness, program, (const char *const *)streams,
                  "status_interval: 50ms\nchecks: [{name: all, signals: {wave: 1, mode: 0.5}, "
                  "time_tolerance: 20ms}]\n");
    free(streams[0]);
    free(streams[1]);
}

int main(int count, char **words)
{
    static const double MOST_GROWTH = 1.25;
    if (count < 2)
        die("usage: soak PROGRAM [SAMPLES [SEED]]");
    double samples = count > 2 ? strtod(words[2], NULL) : 1e8, started = clock_now();
    static Soak soak = {.fault = "the start"};
    soak.random.state = count > 3 ? strtoull(words[3], NULL, 10) : 1;
    start(&soak, words[1]);
    run_healthy(&soak, 200);

    /* One of each first, so that every buffer has been as large as it gets. */
    size_t injected[COUNT_OF(FAULTS)];
    for (size_t fault = 0; fault < COUNT_OF(FAULTS); injected[fault++] = 1)
        run_fault(&soak, fault, 0);
    double warm = harness_resident_mib(&soak.harness), peak = warm, last = warm;
    while (soak.accepted < samples) {
        size_t fault = random_below(&soak.random, COUNT_OF(FAULTS));
        if (!random_chance(&soak.random, FAULTS[fault].chance))
            continue;
        run_fault(&soak, fault, random_below(&soak.random, 2 * (size_t)MEAN_HEALTHY_BATCHES));
        injected[fault]++;
        last = harness_resident_mib(&soak.harness);
        peak = fmax(peak, last);
    }
    harness_close(&soak.harness);

    printf("%.0f samples in %.0f s. Every fault was reported, and nothing else:\n", soak.accepted,
           clock_now() - started);
    for (size_t fault = 0; fault < COUNT_OF(FAULTS); fault++)
        printf("  %-18s %zu\n", FAULTS[fault].name, injected[fault]);
    printf("Alarms, each raised and cleared:");
    for (Reason reason = 0; reason < REASONS; reason++)
        printf(" %s %zu", REASON_NAMES[reason], soak.raised[reason]);
    printf("\nResident MiB: %.1f when warm, %.1f at the end, %.1f at most\n", warm, last, peak);
    if (last > MOST_GROWTH * warm)
        die("memory grew");
    return 0;
}

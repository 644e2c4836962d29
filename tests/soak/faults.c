#include "faults.h"

#include "adapters/base/memory.h"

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

const Fault FAULTS[] = {{"running ahead", inject_running_ahead, 0.5},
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

const size_t FAULT_COUNT = COUNT_OF(FAULTS);

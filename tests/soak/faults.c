#include "faults.h"

#include <signal.h>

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

static void inject_bad_timestamp(Soak *soak)
{
    inject_row(soak, (Flaw)(FAR_TIMESTAMP + random_below(&soak->random, 3)));
}

static void inject_bad_message(Soak *soak)
{
    static const char FALSE_LENGTH[] = "\xDD\xFF\xFF\xFF\xFF";
    static char nested[MAX_MESSAGE + 1];
    memset(nested, 0x91, sizeof nested);
    const Text MESSAGES[] = {
        {FALSE_LENGTH, sizeof FALSE_LENGTH - 1}, {nested, 1000}, {nested, sizeof nested}};
    Text message = MESSAGES[random_below(&soak->random, COUNT_OF(MESSAGES))];
    harness_send(&soak->harness, TOPICS[1], message.data, message.size);
    soak->rejected++;
}

static void inject_gap(Soak *soak)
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
    harness_close_feed(&soak->harness);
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

static void send_into_stall(Soak *soak, size_t batches)
{
    await_counts(soak);
    proxy_stall(soak->feed_proxy, BOTH_DIRECTIONS);
    run_healthy(soak, batches);
    await_alarms(soak, REASON_STALE, 2, 0, CLEAN);
}

static void inject_feed_stall(Soak *soak)
{
    send_into_stall(soak, 5);
    proxy_restore(soak->feed_proxy);
}

static void inject_feed_cut(Soak *soak)
{
    enum { BATCHES = 5 };
    send_into_stall(soak, BATCHES);
    soak->accepted -= 2 * BATCHES * BATCH;
    soak->lost += 2 * BATCHES * BATCH;
    proxy_cut(soak->feed_proxy);
    proxy_restore(soak->feed_proxy);
    harness_await_subscriptions(&soak->harness, 2);
    soak->expected[REASON_GAP] += 2;
}

/* Raises a few alarms and clears all but the last, as events for the broker to miss. */
static void raise_some(Soak *soak)
{
    for (size_t count = 1 + random_below(&soak->random, 3); count > 0; count--) {
        run_healthy(soak, BATCHES_TO_RECOVER);
        inject_row(soak, SPIKE);
        await_alarms(soak, REASON_DISTANCE, 1, 3, CLEAN);
    }
}

/* The proxy keeps the monitor disconnected until the subscriber is back, or the subscriber would
 * miss events. */
static void restart_broker(Soak *soak, int signal_number)
{
    proxy_cut(soak->broker_proxy);
    server_stop(&soak->server, signal_number);
    server_start(&soak->server);
    await_trouble(soak);
    raise_some(soak);
    proxy_restore(soak->broker_proxy);
}

static void inject_broker_stop(Soak *soak)
{
    restart_broker(soak, SIGTERM);
}

static void inject_broker_crash(Soak *soak)
{
    kill(soak->server.child, SIGSTOP);
    raise_some(soak);
    restart_broker(soak, SIGKILL);
}

static void inject_broker_pause(Soak *soak)
{
    kill(soak->server.child, SIGSTOP);
    raise_some(soak);
    kill(soak->server.child, SIGCONT);
}

static void inject_broker_freeze(Soak *soak)
{
    kill(soak->server.child, SIGSTOP);
    raise_some(soak);
    await_trouble(soak);
    inject_broker_pause(soak);
}

static void inject_broker_cut(Soak *soak)
{
    proxy_stall(soak->broker_proxy, (unsigned)random_below(&soak->random, BOTH_DIRECTIONS + 1));
    raise_some(soak);
    proxy_cut(soak->broker_proxy);
    raise_some(soak);
    proxy_restore(soak->broker_proxy);
}

const SoakFault FAULTS[] = {{"running ahead", inject_running_ahead, 0.5},
                            {"spike", inject_spike, 1},
                            {"NaN", inject_nan, 1},
                            {"bad timestamp", inject_bad_timestamp, 1},
                            {"bad message", inject_bad_message, 1},
                            {"gap", inject_gap, 1},
                            {"loss", inject_loss, 1},
                            {"missing signal", inject_missing_signal, 0.5},
                            {"silence", inject_silence, 0.2},
                            {"publisher restart", inject_publisher_restart, 0.2},
                            {"new run", inject_new_run, 1},
                            {"lone restart", inject_lone_restart, 0.2},
                            {"feed stalled", inject_feed_stall, 0.1},
                            {"feed cut", inject_feed_cut, 0.1},
                            {"broker stopped", inject_broker_stop, 0.1},
                            {"broker crashed", inject_broker_crash, 0.1},
                            {"broker paused", inject_broker_pause, 0.2},
                            {"broker frozen", inject_broker_freeze, 0.02},
                            {"broker cut off", inject_broker_cut, 0.2}};

const size_t FAULT_COUNT = COUNT_OF(FAULTS);

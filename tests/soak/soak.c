#include "soak.h"

#include <math.h>

#include "adapters/codec/msgpack_io.h"
#include "adapters/os/clock.h"

const char *const TOPICS[2] = {"ref", "sut"};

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

void send_batch(Soak *soak, size_t side, Flaw flaw)
{
    buffer_clear(&soak->payload);
    msgpack_packer packer = msgpack_packer_for(&soak->payload);
    bool adds_row = flaw >= FAR_TIMESTAMP;
    msgpack_pack_array(&packer, BATCH + (size_t)adds_row);
    for (int k = 0; k < BATCH; k++, soak->seqs[side]++) {
        double time = (double)soak->rows[side]++ / RATE;
        pack_row(soak, &packer, side, time,
                 k == BATCH / 2 || flaw == WITHOUT_SIGNAL ? flaw : CLEAN);
        if (k == BATCH / 2 && adds_row)
            pack_row(soak, &packer, side,
                     time + (flaw == FAR_TIMESTAMP ? 1e9
                             : flaw == LATE_ROW    ? -3 / RATE
                                                   : 0),
                     CLEAN);
    }
    harness_send(&soak->harness, TOPICS[side], soak->payload.data, soak->payload.size);
    soak->accepted += BATCH;
    soak->rejected += adds_row;
}

static void note_alarm(Soak *soak, const json_t *event)
{
    if (json_number_at(event, "seq") != ++soak->seq)
        die("after \"%s\", alarm %.0f was due and %.0f came", soak->fault, soak->seq,
            json_number_at(event, "seq"));
    /* A spike on a late edge of `mode` is blamed on that first, and on `wave` in a second event. */
    if (json_object_get(event, "follows") && json_has_text(event, "signal", "wave"))
        return;
    AlarmReason reason = 0;
    while (strcmp(REASON_NAMES[reason], json_text_at(event, "reason")) != 0)
        reason++;
    bool is_raised = json_has_text(event, "state", "raised");
    ++*(is_raised ? &soak->raised[reason] : &soak->cleared[reason]);
    if (is_raised && reason == REASON_OVERRUN && soak->may_overrun) {
        soak->may_overrun = false;
        soak->expected[reason]++;
    }
    if (soak->raised[reason] > soak->expected[reason])
        die("after \"%s\", an alarm that no fault explains: %s: %s", soak->fault,
            REASON_NAMES[reason], json_text_at(event, "message"));
}

/* Returns true if a status shows that the monitor has received all that was sent. */
static bool receive_events(Soak *soak, int milliseconds)
{
    bool has_caught_up = false;
    for (json_t *event = NULL; (event = harness_next_event(&soak->harness, milliseconds)) != NULL;
         milliseconds = 0) {
        if (json_has_text(event, "type", "alarm"))
            note_alarm(soak, event);
        else
            has_caught_up = status_total(event, "samples") == soak->accepted &&
                            status_total(event, "rejected") == soak->rejected &&
                            status_total(event, "lost") == soak->lost;
        if (json_object_get(event, "samples"))
            soak->has_trouble = json_text_at(event, "trouble") != NULL;
        json_decref(event);
    }
    server_receive(&soak->server);
    return has_caught_up;
}

void run_healthy(Soak *soak, size_t batches)
{
    for (; batches > 0; batches--) {
        send_batch(soak, 0, CLEAN);
        send_batch(soak, 1, CLEAN);
    }
}

void await_counts(Soak *soak)
{
    for (double deadline = clock_now() + TIMEOUT; !receive_events(soak, 100);) {
        if (clock_now() > deadline)
            die("after \"%s\", no status showed %.0f accepted, %.0f rejected and %.0f lost",
                soak->fault, soak->accepted, soak->rejected, soak->lost);
    }
}

void await_alarms(Soak *soak, AlarmReason reason, size_t count, unsigned live_sides, Flaw flaw)
{
    soak->expected[reason] += count;
    for (double deadline = clock_now() + TIMEOUT; soak->raised[reason] < soak->expected[reason];
         receive_events(soak, 20)) {
        for (size_t side = 0; side < 2; side++) {
            if (live_sides >> side & 1U)
                send_batch(soak, side, side == 1 ? flaw : CLEAN);
        }
        if (clock_now() > deadline)
            die("\"%s\" raised no %s alarm", soak->fault, REASON_NAMES[reason]);
    }
}

static void send_until(Soak *soak, bool (*holds)(const Soak *soak), const char *what)
{
    for (double deadline = clock_now() + TIMEOUT; !holds(soak); receive_events(soak, 5)) {
        run_healthy(soak, 1);
        if (clock_now() > deadline)
            die("after \"%s\", %s never came", soak->fault, what);
    }
}

static bool has_trouble(const Soak *soak)
{
    return soak->has_trouble;
}

void await_trouble(Soak *soak)
{
    send_until(soak, has_trouble, "a status with trouble");
}

static bool has_broker_caught_up(const Soak *soak)
{
    const Server *server = &soak->server;
    return server->alarm_seq == soak->seq && server->status_seq == soak->seq && server->is_online &&
           !soak->has_trouble;
}

void await_broker(Soak *soak)
{
    send_until(soak, has_broker_caught_up, "the broker's last alarm, status or presence");
}

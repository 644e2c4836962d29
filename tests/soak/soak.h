/* The simulated rig of the soak test. It sends batches of samples, counts what the monitor should
 * report about them, and compares that with the events that it receives. */
#ifndef SKORO_SOAK_SOAK_H
#define SKORO_SOAK_SOAK_H

#include "broker.h"
#include "proxy.h"
#include "support/harness.h"
#include "support/random.h"

enum {
    BATCH = 100,     /* samples in a message */
    BUFFER = 100000, /* each stream's `buffer` */
    MEAN_HEALTHY_BATCHES = 1000,
    BATCHES_TO_RECOVER = 200,
    MAX_MESSAGE = 1 << 16
};

static const double RATE = 1000, STALE_AFTER = 1, TIMEOUT = 30;
extern const char *const TOPICS[2];

typedef enum {
    CLEAN,
    SPIKE,
    NOT_A_NUMBER,
    WITHOUT_SIGNAL,
    FAR_TIMESTAMP, /* this flaw and the next two add a row that the monitor must reject */
    REPEATED_ROW,
    LATE_ROW
} Flaw;

typedef struct {
    Harness harness;
    Server server;
    Proxy *feed_proxy, *broker_proxy; /* between the monitor and the feed, and the broker */
    Random random;
    Buffer payload;
    int64_t rows[2], seqs[2];        /* each side's next row of the run, and its next `seq` */
    double accepted, rejected, lost; /* as the monitor should count them */
    size_t raised[REASONS], cleared[REASONS], expected[REASONS];
    double seq;        /* of the latest alarm event */
    bool may_overrun;  /* the current fault may also raise an overrun alarm */
    bool has_trouble;  /* the latest status reports trouble with a link */
    const char *fault; /* the name of the current fault, for messages */
} Soak;

/* Sends one side's next batch. WITHOUT_SIGNAL affects every row, and the other flaws the middle
 * one. */
void send_batch(Soak *soak, size_t side, Flaw flaw);
void run_healthy(Soak *soak, size_t batches);

/* Waits until a status shows that the monitor has received all that was sent. */
void await_counts(Soak *soak);

/* Waits for `count` more alarms. Meanwhile the sides in `live_sides`, one bit each, keep sending,
 * and the system's batches have `flaw`. */
void await_alarms(Soak *soak, AlarmReason reason, size_t count, unsigned live_sides, Flaw flaw);

/* Waits for a status that reports trouble with a link, while both sides keep sending. */
void await_trouble(Soak *soak);

/* Waits until the broker has every event that it should get, while both sides keep sending. */
void await_broker(Soak *soak);

#endif

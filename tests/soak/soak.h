/* A soak's rig: what it has sent, and what the monitor has made of that. */
#ifndef SKORO_SOAK_SOAK_H
#define SKORO_SOAK_SOAK_H

#include "proxy.h"
#include "server.h"
#include "support/harness.h"
#include "support/random.h"

enum {
    BATCH = 100,
    BUFFER = 100000,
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
    FAR_TIMESTAMP,
    REPEATED_ROW,
    LATE_ROW
} Flaw;

typedef struct {
    Harness harness;
    Server server;
    Proxy *feed_proxy, *broker_proxy; /* the monitor reaches each through one */
    Random random;
    Buffer payload;
    int64_t rows[2], seqs[2];
    double accepted, rejected, lost; /* as the monitor should count them */
    size_t raised[REASONS], cleared[REASONS], expected[REASONS];
    double seq; /* of the latest alarm event */
    bool may_overrun, has_trouble;
    const char *fault;
} Soak;

/* Most flaws hit the middle row; three of them add a row that must be rejected. */
void send_batch(Soak *soak, size_t side, Flaw flaw);
void run_healthy(Soak *soak, size_t batches);

/* Waits until a status shows that the monitor has taken all that was sent. */
void await_counts(Soak *soak);

/* Waits for the alarms, while the sides in `live` (a bit each) trickle on with `flaw`. */
void await_alarms(Soak *soak, AlarmReason reason, size_t count, unsigned live_sides, Flaw flaw);

/* These two wait while both sides trickle on. The second waits for all that the broker should get.
 */
void await_trouble(Soak *soak);
void await_broker(Soak *soak);

#endif

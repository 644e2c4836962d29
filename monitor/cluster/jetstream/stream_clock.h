/* The clock of a partition's checks, in seconds. It follows the times at which the servers stored
 * the messages, so a replay sees the same silences as the first owner did.
 *
 * Members put markers among the samples, so a long pause between two messages is an outage of the
 * servers and not a silent rig. The clock skips an outage, and then stays stopped for as long
 * again, up to 10 s, while the senders reconnect. */
#ifndef SKORO_JETSTREAM_STREAM_CLOCK_H
#define SKORO_JETSTREAM_STREAM_CLOCK_H

#include "monitor/config/config.h"

/* A message's position in the stream of samples. */
typedef struct {
    uint64_t seq;
    double time; /* Unix time, by the server that stored the message */
} StreamPosition;

typedef struct {
    double min_outage;    /* a longer pause between two messages is an outage */
    double time;          /* of the last message, by the server; NaN at first */
    double now;           /* the same by this clock */
    double outage_at;     /* of the last outage, by this clock; or NaN */
    double stopped_until; /* by the server */
} StreamClock;

StreamClock stream_clock_of(const Config *config);

/* The seconds between two markers of one member. */
double stream_clock_marker_interval(const Config *config);

/* Takes the time of the next message. Returns true if an outage came before that message. */
bool stream_clock_advance(StreamClock *clock, double time);

/* Records an outage that the messages' times do not show, such as a loss of messages. */
void stream_clock_note_outage(StreamClock *clock);

static inline bool stream_clock_is_stopped(const StreamClock *clock)
{
    return clock->time <= clock->stopped_until;
}

#endif

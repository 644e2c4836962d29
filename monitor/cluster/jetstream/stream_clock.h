/* The clock of a partition's checks. It runs by the times at which the servers stored the messages,
 * so a replay sees what the first owner saw. It leaves out an outage of the servers, which is no
 * rig's silence; and then stands for as long again, while the senders find their way back. */
#ifndef SKORO_JETSTREAM_STREAM_CLOCK_H
#define SKORO_JETSTREAM_STREAM_CLOCK_H

#include "monitor/config/config.h"

/* A message's place in the stream of samples. */
typedef struct {
    uint64_t seq;
    double time; /* Unix time, by the server that stored it */
} StreamPosition;

typedef struct {
    double min_outage;    /* a longer pause between two messages is one */
    double time, now;     /* of the last message, by the server and by this clock; NaN at first */
    double outage_at;     /* by this clock; or NaN */
    double stopped_until; /* by the server's */
} StreamClock;

StreamClock stream_clock_of(const Config *config);

/* How often a member must put a tick among the samples, so that a pause means an outage. */
double stream_clock_marker_interval(const Config *config);

/* True if there has been an outage. */
bool stream_clock_advance(StreamClock *clock, double time);

/* Counts one, whatever the times say. */
void stream_clock_note_outage(StreamClock *clock);

static inline bool stream_clock_is_stopped(const StreamClock *clock)
{
    return clock->time <= clock->stopped_until;
}

#endif

#include "stream_clock.h"

static const double MAX_PAUSE = 1, MARKERS_IN_PAUSE = 5, MIN_MARKER_INTERVAL = 0.02, MAX_STOP = 10;

double stream_clock_marker_interval(const Config *config)
{
    double stale_after = fmin(config->streams[0].stale_after, config->streams[1].stale_after);
    return fmax(MIN_MARKER_INTERVAL, fmin(MAX_PAUSE, stale_after / 2) / MARKERS_IN_PAUSE);
}

StreamClock stream_clock_of(const Config *config)
{
    return (StreamClock){MARKERS_IN_PAUSE * stream_clock_marker_interval(config), NAN, NAN, NAN, 0};
}

void stream_clock_note_outage(StreamClock *clock)
{
    clock->outage_at = clock->now;
    clock->now += clock->min_outage / MARKERS_IN_PAUSE;
}

bool stream_clock_advance(StreamClock *clock, double time)
{
    /* A new leader's clock may be behind the previous leader's. */
    double step = fmax(0, time - clock->time);
    clock->time = time;
    if (isnan(clock->now))
        clock->now = time;
    if (step > clock->min_outage) {
        stream_clock_note_outage(clock);
        clock->stopped_until = time + fmin(step, MAX_STOP);
    } else if (!stream_clock_is_stopped(clock)) {
        clock->now += step;
    }
    return step > clock->min_outage;
}

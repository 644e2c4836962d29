/* Which stamps a stream believes. One sample alone never moves its clock far: a stamp that leaps
 * is held until the next says whether it was wild, the start of a hole, or a new run. */
#include "stream.h"

enum {
    PERIODS_TO_LEAP = 16,    /* a step forward of more than these is held */
    PERIODS_TO_RESTART = 10, /* a step back of more than these may be a new run */
    PERIODS_TO_SHOW_LOSS = 4,
    SAMPLES_TO_TRUST_RATE = 100,
};

static const double LEAST_LEAP = 1, LEAST_RESTART = 1, BACKLOG_SECONDS = 2;

/* A leap up to this is believed after a while even if no sample follows, as at the end of a run. */
static const double MODERATE_LEAP = 60, MODERATE_PERIODS = 1000, LEAST_HOLD = 0.25;

static bool leaps_ahead(const Stream *stream, double step)
{
    /* Holding a sample changes the order of arrival, so a solver's varying steps must not count. */
    double least =
        stream->setup.config->max_gap < LEAST_LEAP ? stream->setup.config->max_gap : LEAST_LEAP;
    double usual =
        PERIODS_TO_LEAP * stream->period > least ? PERIODS_TO_LEAP * stream->period : least;
    return step > usual && step > 2 * (stream->now - stream->advanced_at);
}

static bool leaps_back(const Stream *stream, double time)
{
    double back = stream->newest - time;
    if (back <= PERIODS_TO_RESTART * stream->period && stream->run_samples > 2 &&
        time > stream->first)
        return false;
    return back > LEAST_RESTART ||
           (time <= stream->first + stream->period && back > PERIODS_TO_RESTART * stream->period &&
            stream->period > 0);
}

/* A publisher drops silently. So a hole counts as an overrun only after a backlog, and only if seq
 * or an otherwise steady rate shows it to be one. */
static bool shows_overrun(const Stream *stream, const Sample *sample, uint64_t lost, double step)
{
    if (stream->has_dropped)
        return true;
    if (!(stream->now - stream->backlog_at < BACKLOG_SECONDS))
        return false;
    if (sample->has_seq && stream->counts_losses)
        return lost > 0;
    double mean = (stream->newest - stream->first) / (double)stream->run_samples;
    return stream->run_samples >= SAMPLES_TO_TRUST_RATE && stream->period < 2 * mean &&
           step > PERIODS_TO_SHOW_LOSS * stream->period;
}

static uint64_t count_lost(Stream *stream, const Sample *sample)
{
    if (!sample->has_seq || !stream->counts_losses)
        return 0;
    uint64_t lost = stream->has_seq && sample->seq > stream->seq
                        ? (uint64_t)sample->seq - (uint64_t)stream->seq - 1
                        : 0;
    stream->lost += lost < UINT32_MAX ? lost : 0;
    stream->seq = sample->seq;
    stream->has_seq = true;
    return lost;
}

static void accept(Stream *stream, const Sample *sample, double time)
{
    uint64_t lost = count_lost(stream, sample);
    if (shows_overrun(stream, sample, lost, time - stream->newest)) {
        stream->has_dropped = false;
        stream_raise(stream, REASON_OVERRUN,
                     "the %s came faster than the monitor could take it, and samples before "
                     "t=%.14g were lost; "
                     "send batches, or split the work among monitors",
                     STREAM_NAMES[stream->setup.side], stream->base.epoch + time);
    }
    size_t signals = stream->setup.signals->count;
    if (sample->is_complete)
        memcpy(stream->last_values, sample->values, signals * sizeof(double));
    for (size_t k = 0; !sample->is_complete && k < signals; k++)
        stream->last_values[k] =
            is_absent(sample->values[k]) ? stream->last_values[k] : sample->values[k];
    stream_accept(stream, time, sample->values, sample->is_complete);
}

static void begin_run(Stream *stream, const Sample *sample)
{
    timebase_start(&stream->base, sample->stamp);
    stream_begin_run(stream, stream->base.epoch);
    accept(stream, sample, timebase_seconds(&stream->base, sample->stamp));
}

static void refuse(Stream *stream, RejectCause cause, double time, const char *why)
{
    Problem detail;
    problem_set(&detail, "its stamp t=%.14g %s, at t=%.14g", stream->base.epoch + time, why,
                stream->base.epoch + stream->newest);
    stream_reject(stream, cause, detail.text, stream->now);
}

static double last_time_of(const Stream *stream, size_t signal)
{
    return stream->is_partial ? stream->watches[signal].time : stream->complete_time;
}

/* A stamp that is no newer than the stream's is a jump, or a signal that runs behind the others. */
static void take_behind(Stream *stream, const Sample *sample, double time)
{
    bool is_late = false, is_new = false;
    for (size_t k = 0; k < stream->setup.signals->count; k++) {
        if (is_absent(sample->values[k]))
            continue;
        is_late |= time < last_time_of(stream, k);
        is_new |= time != last_time_of(stream, k) || sample->values[k] != stream->last_values[k];
    }
    if (is_late) {
        refuse(stream, REJECT_LATE, time, "is before the last one");
    } else if (!is_new) {
        count_lost(stream, sample);
        refuse(stream, REJECT_REPEATED, time, "and its values repeat the last sample");
    } else {
        accept(stream, sample, time);
    }
}

static bool is_behind_its_signals(const Stream *stream, const Sample *sample, double time)
{
    bool is_behind = sample->is_complete || !stream->is_partial;
    for (size_t k = 0; !is_behind && k < stream->setup.signals->count; k++)
        is_behind = !is_absent(sample->values[k]) && time < stream->watches[k].time;
    return is_behind;
}

static void hold(Stream *stream, const Sample *sample, double time)
{
    Suspect *suspect = &stream->suspect;
    *suspect = (Suspect){true, *sample, time, stream->now, suspect->values};
    suspect->sample.values =
        memcpy(suspect->values, sample->values, stream->setup.signals->count * sizeof(double));
}

static void believe_suspect(Stream *stream)
{
    Suspect *suspect = &stream->suspect;
    suspect->is_held = false;
    if (suspect->time < stream->newest)
        begin_run(stream, &suspect->sample);
    else
        accept(stream, &suspect->sample, suspect->time);
}

static void judge_suspect(Stream *stream, double next)
{
    Suspect *suspect = &stream->suspect;
    bool is_ahead = suspect->time > stream->newest;
    bool is_borne_out =
        is_ahead ? next > suspect->time || (next == suspect->time && !suspect->sample.is_complete)
                 : next >= suspect->time && next - suspect->time < stream->newest - next;
    if (is_borne_out) {
        believe_suspect(stream);
        return;
    }
    suspect->is_held = false;
    refuse(stream, is_ahead ? REJECT_WILD : REJECT_LATE, suspect->time,
           "is far from its neighbours");
}

void stream_take(Stream *stream, const Sample *sample, double now)
{
    stream->now = stream->heard_at = now;
    if (isnan(stream->first_heard_at))
        stream->first_heard_at = now;
    if (!(fabs((double)sample->stamp.ticks + sample->stamp.rest) < 1e300)) {
        stream_reject(stream, REJECT_STAMP, "its stamp is too large to work with", now);
        return;
    }
    if (stream->runs == 0) {
        begin_run(stream, sample);
        return;
    }
    if (stream->suspect.is_held)
        judge_suspect(stream, timebase_seconds(&stream->base, sample->stamp));
    double time = timebase_seconds(&stream->base, sample->stamp), step = time - stream->newest;
    if (step > 0 ? leaps_ahead(stream, step)
                 : leaps_back(stream, time) && is_behind_its_signals(stream, sample, time))
        hold(stream, sample, time);
    else if (step > 0)
        accept(stream, sample, time);
    else
        take_behind(stream, sample, time);
}

void stream_time_out_suspect(Stream *stream)
{
    const Suspect *suspect = &stream->suspect;
    double step = suspect->time - stream->newest;
    double patience = fmin(fmax(LEAST_HOLD, 3 * stream->period),
                           stream->setup.config->stale_after / 2 + stream->period);
    if (suspect->is_held && step > 0 &&
        step <= fmax(MODERATE_LEAP, MODERATE_PERIODS * stream->period) &&
        stream->now - suspect->held_at > patience)
        believe_suspect(stream);
}

void stream_note_backlog(Stream *stream, bool has_dropped, double now)
{
    stream->backlog_at = now;
    stream->has_dropped |= has_dropped;
}

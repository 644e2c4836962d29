#include "gap_detector.h"

/* No sender's step grows by this factor at once while it keeps pace with the wall clock. */
static const double STEPS_IN_CLOCK_JUMP = 1000;

/* How long after a backlog the samples that it cost may still show as missing. */
static const double BACKLOG_SECONDS = 2;

uint64_t seq_count_lost(const StreamProgress *progress, const Sample *sample)
{
    /* With several topics, each may count its own seq. */
    const Cursor *front = cursors_front(progress->cursors);
    uint64_t advance =
        progress->has_one_topic && !isnan(front->time) ? cursor_seq_advance(front, sample) : 0;
    return advance > 1 && advance <= UINT32_MAX ? advance - 1 : 0;
}

bool seq_shows_run_under_way(const Cursor *cursor, const SeqPattern *pattern, const Sample *sample)
{
    uint64_t advance = cursor_seq_advance(cursor, sample);
    bool begins = sample->seq <= 1 || (pattern->restarts && sample->seq == pattern->first);
    /* A seq that restarts with each run may seem to continue after a loss, by chance. */
    bool continues =
        !pattern->restarts && (advance == 1 || (advance > 0 && advance == cursor->seq_step));
    return sample->has_seq && !begins && !continues;
}

uint64_t seq_count_lost_between_runs(const Cursor *cursor, SeqPattern *pattern,
                                     const Sample *sample)
{
    if (!cursor_trusts_seq(cursor, sample) || cursor->seq_step != 1)
        return 0;
    uint64_t advance = cursor_seq_advance(cursor, sample), lost = 0;
    if (advance > 1 && pattern->continues)
        lost = advance - 1;
    else if (advance != 1 && pattern->restarts && sample->seq > pattern->first)
        lost = (uint64_t)sample->seq - (uint64_t)pattern->first;
    else if (advance <= 1)
        *pattern = (SeqPattern){advance == 1, advance == 0, sample->seq};
    return lost <= UINT32_MAX ? lost : 0;
}

/* Whether a skip in seq shows that this sample's signals have lost samples. The numbers that a
 * partial sample skips may belong to other signals, so a signal with a steady rate must also show a
 * long step. A change has no rate, so its loss shows only on a topic that counts its own seq. */
static bool shows_loss(const StreamProgress *progress, const Cursor *own, const Sample *sample,
                       double step)
{
    uint64_t advance = cursor_seq_advance(own, sample),
             usual = own->seq_step > 1 ? own->seq_step : 1;
    if (advance <= usual)
        return false;
    if (sample->is_complete && own == cursors_front(progress->cursors) && usual == 1)
        return true;
    if (cursors_is_change(progress->cursors, sample))
        return !progress->has_one_topic && own->seq_step == 1;
    bool is_long = own->step > 0 && step > STEPS_IN_GAP * own->step;
    if (!progress->has_one_topic) {
        bool is_steady_so_far = progress->runs == 1 && own->steady + 2 >= own->timestamps;
        return is_long || (usual == 1 && cursor_trusts_seq(own, sample) && !cursor_is_steady(own) &&
                           !is_steady_so_far);
    }
    const Cursor *front = cursors_front(progress->cursors);
    bool has_skipped = front->skips > own->skips || cursor_seq_advance(front, sample) > 1;
    return has_skipped && (is_long || (usual == 1 && !cursor_is_steady(own)));
}

/* A publisher drops messages silently. So unless the transport reported a drop, a step counts as an
 * overrun only after a backlog, and only if seq or an otherwise steady rate shows a loss. */
static bool shows_overrun(const StreamProgress *progress, const GapContext *context,
                          const Arrival *arrival, double step)
{
    enum { SAMPLES_TO_TRUST_RATE = 100 };
    if (context->has_dropped)
        return true;
    if (!(arrival->at - context->backlog_at < BACKLOG_SECONDS))
        return false;
    if (arrival->sample.has_seq && progress->has_one_topic)
        return seq_count_lost(progress, &arrival->sample) > 0;
    const Cursor *front = cursors_front(progress->cursors);
    double mean = (front->time - front->first) / (double)front->timestamps;
    return front->timestamps >= SAMPLES_TO_TRUST_RATE && front->step < 2 * mean &&
           step > STEPS_IN_JUMP * front->step;
}

/* Whether the step is too long to be the sender's own, and far longer than the time that really
 * passed. A model may stride ahead, so it must have kept a steady pace with the wall clock so
 * far. */
static bool is_set_forward(const Cursor *front, const GapContext *context, double now, double step)
{
    bool keeps_pace =
        front->time - front->first <= 2 * (front->advanced_at - context->run_began_at);
    return step > context->min_clock_jump && step > 2 * (now - front->advanced_at) &&
           (!context->is_model || (keeps_pace && cursor_is_steady(front))) &&
           step > STEPS_IN_CLOCK_JUMP * front->step;
}

/* Sets the gap's cause if a step that is longer than usual follows a silence or a clock jump. False
 * if the step may be the sender's own. */
static bool explain_long_step(const StreamProgress *progress, const GapContext *context,
                              const Arrival *arrival, Gap *gap)
{
    const Cursor *front = cursors_front(progress->cursors);
    const Sample *sample = &arrival->sample;
    double step = gap->until - gap->from;
    bool is_counted = progress->has_one_topic && cursor_trusts_seq(front, sample) &&
                      cursor_seq_advance(front, sample) == 1;
    bool is_own_step = is_counted || (context->is_model && gap->is_allowed);
    bool was_silent = arrival->at - front->advanced_at > context->config->stale_after ||
                      front->advanced_at <= context->outage_at;
    if (was_silent && !is_own_step)
        gap->cause = GAP_SILENCE;
    else if (!gap->is_allowed && is_set_forward(front, context, arrival->at, step))
        gap->cause = GAP_CLOCK_FORWARD;
    else
        return false;
    gap->is_allowed = false;
    return true;
}

/* Finds a gap that affects all the signals. */
static bool find_stream_gap(const StreamProgress *progress, const GapContext *context,
                            const Arrival *arrival, double time, Gap *gap)
{
    const Cursor *front = cursors_front(progress->cursors);
    double step = time - front->time;
    *gap = (Gap){GAP_OVERRUN, fmin(front->time, time), time, step, false, NULL};
    if (shows_overrun(progress, context, arrival, step))
        return true;
    gap->cause = GAP_LONG_STEP;
    if (stream_is_gap(context->config, step))
        return true;
    gap->is_allowed = !isnan(context->config->max_gap);
    return front->step > 0 && step > STEPS_IN_GAP * front->step &&
           explain_long_step(progress, context, arrival, gap);
}

Gap gap_of_lost_samples(const StreamConfig *config, const Sample *sample, double from, double until)
{
    return (Gap){GAP_LOST_SAMPLES,
                 from,
                 until,
                 .missing = 0,
                 .is_allowed = !isnan(config->max_gap) && !stream_is_gap(config, until - from),
                 sample->is_complete ? NULL : sample->values};
}

bool gap_find(const StreamProgress *progress, const GapContext *context, const Arrival *arrival,
              double time, bool follows_drop, Gap *gap)
{
    const Sample *sample = &arrival->sample;
    if (!isnan(cursors_front(progress->cursors)->time) &&
        progress_is_advanced_by(progress, sample) &&
        find_stream_gap(progress, context, arrival, time, gap))
        return true;
    if (!sample->has_seq && !follows_drop)
        return false;
    const Cursor *own = cursors_of_sample(progress->cursors, sample);
    /* For a signal's first sample in a run, only the whole stream's seq can show a loss. */
    bool is_first = isnan(own->time);
    own = is_first ? cursors_front(progress->cursors) : own;
    double step = time - own->time;
    bool has_lost = is_first ? seq_count_lost(progress, sample) > 0
                             : follows_drop || shows_loss(progress, own, sample, step);
    if (!(step >= 0) || !has_lost)
        return false;
    *gap = gap_of_lost_samples(context->config, sample, own->time, time);
    gap->missing = fmax(0, step - 2 * own->step);
    return true;
}

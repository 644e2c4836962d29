#include "seq_tracker.h"

#include "monitor/timeline/gap_detector.h"

SeqTracker seq_tracker_start(void)
{
    return (SeqTracker){NAN, NAN, NAN, NAN, NAN};
}

bool seq_tracker_take(SeqTracker *tracker, double seq, double time, bool is_complete, Gap *gap)
{
    if (!isfinite(seq))
        return false;
    double advance = seq - tracker->seq, step = time - tracker->time;
    /* Rows with only some signals may each count on their own, so the time must show the
     * loss too. */
    bool is_loss = advance > tracker->usual && tracker->advance > 0 &&
                   (is_complete || step > STEPS_IN_GAP * tracker->step);
    if (is_loss)
        *gap = (Gap){GAP_LOST_SAMPLES, tracker->time, time,
                     .missing = fmax(0, step - 2 * tracker->step)};
    bool is_steady = advance == 1 || (advance > 1 && advance == tracker->advance);
    *tracker = (SeqTracker){seq, time, advance, is_loss ? tracker->step : step,
                            is_steady ? fmin(tracker->usual, advance) : tracker->usual};
    return is_loss;
}

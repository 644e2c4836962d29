#include "feed.h"

#include "adapters/base/memory.h"

static void emit_row(Feed *feed, double time, const double *values)
{
    bool follows_hole = feed->has_hole;
    feed->has_hole = false;
    feed->emit(feed->context, time, values, follows_hole);
}

/* Where a segment crosses a bound, the part inside is still checked. */
static void emit_crossing(Feed *feed, double bound, double time, const double *values)
{
    if (!(feed->previous_time < bound && bound < time))
        return;
    const CheckConfig *config = feed->config;
    double part = config->hold ? 0 : (bound - feed->previous_time) / (time - feed->previous_time);
    for (size_t k = 0; k < config->names.count; k++)
        feed->previous[k] = signal_blend(&config->signals[k], feed->previous[k], values[k], part);
    feed->previous_time = bound;
    emit_row(feed, bound, feed->previous);
}

static void cut_row(void *context, double time, const double *values)
{
    Feed *feed = context;
    if (!feed->is_cut) {
        emit_row(feed, time, values);
        return;
    }
    emit_crossing(feed, feed->from, time, values);
    emit_crossing(feed, feed->until, time, values);
    if (time >= feed->from && time <= feed->until)
        emit_row(feed, time, values);
    feed->is_over = time > feed->until;
    feed->previous_time = time;
    memcpy(feed->previous, values, feed->config->names.count * sizeof *values);
}

void feed_init(Feed *feed, const CheckConfig *config, const size_t *columns, size_t limit,
               FeedHandler *emit, void *context)
{
    size_t signals = config->names.count;
    *feed = (Feed){config,
                   columns,
                   emit,
                   context,
                   .picked = allocate(signals, sizeof(double)),
                   .previous = allocate(signals, sizeof(double)),
                   .is_cut = !isnan(config->from) || !isnan(config->until),
                   .from = -INFINITY,
                   .until = INFINITY,
                   .previous_time = NAN};
    joiner_init(&feed->joiner, config, limit, cut_row, feed);
}

void feed_free(Feed *feed)
{
    joiner_free(&feed->joiner);
    free(feed->picked);
    free(feed->previous);
}

void feed_break(Feed *feed)
{
    joiner_reset(&feed->joiner);
    feed->previous_time = NAN;
    feed->has_hole = true;
}

void feed_begin_run(Feed *feed, double epoch)
{
    feed_break(feed);
    feed->epoch = epoch;
    feed->has_hole = feed->has_bounds = feed->is_over = false;
}

/* Against calendar stamps, a bound such as 2s can only mean the time since the run began. */
static double place_bound(const Feed *feed, double bound, double first_time, double otherwise)
{
    if (isnan(bound))
        return otherwise;
    bool is_relative = time_unit_of_unix_time(feed->epoch) == 1 && bound < feed->epoch / 10;
    return is_relative ? first_time + bound : bound - feed->epoch;
}

FeedResult feed_add(Feed *feed, double time, const double *values)
{
    if (!feed->has_bounds) {
        feed->from = place_bound(feed, feed->config->from, time, -INFINITY);
        feed->until = place_bound(feed, feed->config->until, time, INFINITY);
        feed->has_bounds = true;
    }
    size_t signals = feed->config->names.count;
    bool is_complete = true;
    for (size_t k = 0; k < signals; k++) {
        feed->picked[k] = values[feed->columns[k]];
        is_complete &= fabs(feed->picked[k]) <= DBL_MAX;
    }
    for (size_t k = 0; !is_complete && k < signals; k++) {
        if (!isfinite(feed->picked[k]) && !is_absent(feed->picked[k])) {
            feed_break(feed);
            feed->culprit = k;
            return time >= feed->from && time <= feed->until ? FEED_NOT_FINITE : FEED_TAKEN;
        }
    }
    if (feed->is_over || joiner_add(&feed->joiner, time, feed->picked, is_complete))
        return FEED_TAKEN;
    feed_break(feed);
    return FEED_OVERRUN;
}

#include "differences.h"

#include <stdlib.h>

/* The snapshot is retimed in pieces, and the lag is taken as constant within each. */
static const double MAX_PIECES = 120, PIECES_IN_CLOSE_UP = 12;

typedef struct {
    SkoroOptions options;
    SkoroTrace traces[2];
    double length; /* of a piece */
    SkoroRetiming retiming;
    double lag; /* the latest lag that was found, or NaN */
    Trace *differences, *lags;
} PieceWalk;

static void retime_piece(PieceWalk *walk, Span piece, Span compared)
{
    SkoroRetiming *retiming = &walk->retiming;
    SkoroTrace parts[2];
    double max_lag =
        fabs(retiming->centre_lag) + walk->options.threshold * walk->options.time_tolerance;
    for (SkoroSide side = 0; side < 2; side++) {
        /* The traces extend past the piece, since a lag shows only where the signal has room to
         * bend. */
        double margin = max_lag + retiming->lag_range * (side == SKORO_SYSTEM ? 1 : 2);
        parts[side] = trace_between(walk->traces[side], 1, span_clip(compared, piece.from - margin),
                                    span_clip(compared, piece.until + margin));
    }
    retiming->from = piece.from;
    retiming->until = piece.until;
    retiming->lag = walk->lag;
    if (skoro_retime(&walk->options, parts, retiming) == SKORO_OK) {
        for (size_t k = 0; k < retiming->count; k++)
            trace_add(walk->differences, retiming->times[k], &retiming->differences[k]);
        if (!isnan(retiming->lag)) {
            walk->lag = retiming->lag;
            trace_add(walk->lags, (piece.from + piece.until) / 2, &walk->lag);
        }
    }
    free(retiming->times);
    free(retiming->differences);
}

static void retime_span(PieceWalk *walk, Span span)
{
    double length = span.until - span.from;
    size_t pieces = length > 0 ? (size_t)fmax(1, rint(length / walk->length)) : 0;
    for (size_t k = 0; k < pieces; k++)
        retime_piece(walk,
                     (Span){span.from + length * (double)k / (double)pieces,
                            span.from + length * (double)(k + 1) / (double)pieces},
                     span);
}

void differences_find(const Snapshot *snapshot, size_t signal, double lag_range, Trace *differences,
                      Trace *lags)
{
    const CheckConfig *config = snapshot->config;
    Span common = snapshot_common_span(snapshot);
    PieceWalk walk = {
        check_config_options(config),
        .length = fmax((common.until - common.from) / MAX_PIECES,
                       snapshot_close_up_width(snapshot) / PIECES_IN_CLOSE_UP),
        .retiming = {.centre_lag = config->threshold * check_config_centre_lag(config),
                     .lag_range = lag_range},
        .lag = NAN,
        .differences = differences,
        .lags = lags};
    walk.options.signals += signal;
    walk.options.signal_count = 1;
    bool has_states = state_levels_holds_states(snapshot->state_levels, signal);
    Trace one_signal[2] = {{.signals = 1}, {.signals = 1}};
    for (size_t side = 0; side < 2; side++) {
        const Trace *trace = &snapshot->traces[side];
        for (size_t row = 0; row < trace->count; row++) {
            if (!has_states || trace_row(trace, row)[signal] != LEVEL_OF_CHANGE)
                trace_add(&one_signal[side], trace->times[row], trace_row(trace, row) + signal);
        }
        walk.traces[side] = trace_view(&one_signal[side]);
    }
    double from = common.from;
    for (size_t k = 0; k < snapshot->uncompared.count; k++) {
        Span uncompared_span = snapshot->uncompared.items[k].span;
        retime_span(&walk, (Span){from, span_clip(common, uncompared_span.from)});
        from = span_clip(common, uncompared_span.until);
    }
    retime_span(&walk, (Span){from, common.until});
    trace_free(&one_signal[0]);
    trace_free(&one_signal[1]);
}

#include "cursors.h"

#include "adapters/base/memory.h"

/* The usual step shrinks by this factor with each sample, so that a long step is forgotten. */
static const double STEP_DECAY = 0.98;

/* A step within this factor of the usual step counts as steady. */
static const double SIMILAR_STEP_FACTOR = 1.5;

struct Cursors {
    size_t signals;
    const bool *on_change;
    bool is_split;          /* a sample has lacked a signal, so `of_signal` is in use */
    Cursor *of_signal;      /* one more entry is for samples with a timestamp and no signal */
    double *values;         /* each signal's last value */
    double *before_doubled; /* the values before the second sample at `doubled_time` */
    double doubled_time;    /* the last time at which a signal had two samples, or NaN */
    Cursor front;           /* last, so that the other fields share a cache line */
};

Cursors *cursors_create(size_t signals, const bool *on_change)
{
    Cursors *cursors = allocate(1, sizeof *cursors);
    *cursors = (Cursors){.signals = signals,
                         .on_change = on_change,
                         .front = {.first = NAN, .time = NAN, .advanced_at = NAN},
                         .values = allocate(signals, sizeof(double)),
                         .before_doubled = allocate(signals, sizeof(double)),
                         .doubled_time = NAN};
    return cursors;
}

void cursors_destroy(Cursors *cursors)
{
    if (!cursors)
        return;
    free(cursors->of_signal);
    free(cursors->values);
    free(cursors->before_doubled);
    free(cursors);
}

static void restart(Cursor *cursor)
{
    cursor->first = cursor->time = NAN;
    cursor->timestamps = 0;
    cursor->history = (StepHistory){0};
}

void cursors_begin_run(Cursors *cursors)
{
    cursors->doubled_time = NAN;
    restart(&cursors->front);
    for (size_t k = 0; cursors->is_split && k <= cursors->signals; k++)
        restart(&cursors->of_signal[k]);
}

static void set_back(Cursor *cursor, double time)
{
    if (cursor->time > time)
        *cursor = (Cursor){fmin(cursor->first, time),          time,
                           .timestamps = cursor->timestamps,   .skips = cursor->skips,
                           .advanced_at = cursor->advanced_at, .serial = cursor->serial};
}

void cursors_set_back(Cursors *cursors, double time)
{
    set_back(&cursors->front, time);
    for (size_t k = 0; cursors->is_split && k <= cursors->signals; k++)
        set_back(&cursors->of_signal[k], time);
}

const Cursor *cursors_front(const Cursors *cursors)
{
    return &cursors->front;
}

const Cursor *cursors_of_signal(const Cursors *cursors, size_t signal)
{
    return cursors->is_split ? &cursors->of_signal[signal] : &cursors->front;
}

const Cursor *cursors_of_sample(const Cursors *cursors, const Sample *sample)
{
    if (!cursors->is_split)
        return &cursors->front;
    const Cursor *furthest = NULL;
    for (size_t k = 0; k < cursors->signals; k++) {
        const Cursor *cursor = &cursors->of_signal[k];
        if (!is_absent(sample->values[k]) &&
            (!furthest || cursor->time > furthest->time ||
             (!(furthest->time > cursor->time) && cursor->timestamps > furthest->timestamps)))
            furthest = cursor;
    }
    return furthest ? furthest : &cursors->of_signal[cursors->signals];
}

bool cursors_is_change(const Cursors *cursors, const Sample *sample)
{
    bool has_any = false;
    for (size_t k = 0; k < cursors->signals; k++) {
        if (is_absent(sample->values[k]))
            continue;
        if (!cursors->on_change[k])
            return false;
        has_any = true;
    }
    return has_any;
}

static bool has_values(const Cursors *cursors, const Sample *sample, double time,
                       const double *values)
{
    for (size_t k = 0; k < cursors->signals; k++) {
        if (!is_absent(sample->values[k]) && (cursors_of_signal(cursors, k)->time != time ||
                                              !values_are_equal(sample->values[k], values[k])))
            return false;
    }
    return true;
}

bool cursors_is_repeat(const Cursors *cursors, const Sample *sample, double time)
{
    return has_values(cursors, sample, time, cursors->values) ||
           (!sample->has_seq && time == cursors->doubled_time &&
            has_values(cursors, sample, time, cursors->before_doubled));
}

static void note_seq(Cursor *cursor, const Sample *sample)
{
    if (!sample->has_seq)
        return;
    uint64_t advance = cursor_seq_advance(cursor, sample);
    if (cursor->seq_rises < 2)
        cursor->seq_rises = advance > 0 ? cursor->seq_rises + 1 : 0;
    if (advance > 0 && (cursor->min_advance == 0 || advance <= cursor->min_advance)) {
        cursor->seq_step = advance == cursor->min_advance || advance == 1 ? advance : 0;
        cursor->min_advance = advance;
    }
    cursor->has_seq = true;
    cursor->seq = sample->seq;
}

static void advance(Cursor *cursor, const Sample *sample, double time, double now, uint64_t serial)
{
    cursor->has_shared_seq |= cursor_seq_advance(cursor, sample) > 1 &&
                              time - cursor->time < SIMILAR_STEP_FACTOR * cursor->step;
    note_seq(cursor, sample);
    if (time <= cursor->time)
        return;
    double step = time - cursor->time;
    if (isnan(step)) {
        cursor->first = time;
    } else {
        step_history_add(&cursor->history, cursor->time, time);
        bool is_similar =
            step < SIMILAR_STEP_FACTOR * cursor->step && cursor->step < SIMILAR_STEP_FACTOR * step;
        cursor->steady = is_similar ? cursor->steady + 1 : 0;
        /* The usual step grows by a limited factor, or one gap would make a wild timestamp look
         * usual. */
        double max_step = cursor->step > 0 ? STEPS_IN_JUMP * cursor->step : step;
        step = step < max_step ? step : max_step;
        cursor->step *= STEP_DECAY;
        cursor->step = step > cursor->step ? step : cursor->step;
    }
    cursor->time = time;
    cursor->advanced_at = now;
    cursor->serial = serial;
    cursor->timestamps++;
}

static void split(Cursors *cursors)
{
    cursors->of_signal = allocate(cursors->signals + 1, sizeof *cursors->of_signal);
    for (size_t k = 0; k <= cursors->signals; k++)
        cursors->of_signal[k] = cursors->front;
    cursors->is_split = true;
}

void cursors_advance(Cursors *cursors, const Sample *sample, double time, double now,
                     uint64_t serial, bool moves_front)
{
    cursors->front.skips += cursor_seq_advance(&cursors->front, sample) > 1;
    if (time != cursors->doubled_time && time == cursors_of_sample(cursors, sample)->time) {
        cursors->doubled_time = time;
        memcpy(cursors->before_doubled, cursors->values, cursors->signals * sizeof(double));
    }
    if (!cursors->is_split && sample->is_complete) {
        memcpy(cursors->values, sample->values, cursors->signals * sizeof(double));
    } else {
        if (!cursors->is_split)
            split(cursors);
        bool has_no_signal = true;
        for (size_t k = 0; k < cursors->signals; k++) {
            if (is_absent(sample->values[k]))
                continue;
            advance(&cursors->of_signal[k], sample, time, now, serial);
            cursors->of_signal[k].skips = cursors->front.skips;
            cursors->values[k] = sample->values[k];
            has_no_signal = false;
        }
        if (has_no_signal) {
            advance(&cursors->of_signal[cursors->signals], sample, time, now, serial);
            cursors->of_signal[cursors->signals].skips = cursors->front.skips;
        }
    }
    if (moves_front)
        advance(&cursors->front, sample, time, now, serial);
    else
        note_seq(&cursors->front, sample);
}

void cursors_note_seq(Cursors *cursors, const Sample *sample)
{
    if (cursor_seq_advance(&cursors->front, sample) > 0)
        note_seq(&cursors->front, sample);
    for (size_t k = 0; cursors->is_split && k < cursors->signals; k++) {
        if (!is_absent(sample->values[k]) && cursor_seq_advance(&cursors->of_signal[k], sample) > 0)
            note_seq(&cursors->of_signal[k], sample);
    }
}

static const SavedField CURSOR_FIELDS[] = {
    SAVED(Cursor, first),
    SAVED(Cursor, time),
    SAVED(Cursor, step),
    SAVED(Cursor, steady),
    SAVED(Cursor, timestamps),
    SAVED_MOMENT(Cursor, advanced_at),
    SAVED(Cursor, has_seq),
    SAVED(Cursor, seq),
    SAVED(Cursor, min_advance),
    SAVED(Cursor, seq_step),
    SAVED(Cursor, skips),
    SAVED(Cursor, has_shared_seq),
    SAVED_INDEX(Cursor, seq_rises, UINT32_MAX),
    {0},
};

typedef struct {
    bool is_split;
    Cursor front;
} SavedCursors;

static const SavedField CURSORS_FIELDS[] = {
    SAVED(SavedCursors, is_split),
    SAVED_STRUCT(SavedCursors, front, CURSOR_FIELDS),
    {0},
};

static void restore(Cursors *cursors, const SavedCursors *fields)
{
    cursors->front = fields->front;
    if (fields->is_split && !cursors->is_split)
        split(cursors);
}

void cursors_serialize(Cursors *cursors, SavedState *saved)
{
    SavedCursors fields = {cursors->is_split, cursors->front};
    if (saved_state_fields(saved, CURSORS_FIELDS, &fields))
        restore(cursors, &fields);
    if (fields.is_split)
        saved_state_array(saved, CURSOR_FIELDS, cursors->of_signal, cursors->signals + 1,
                          sizeof(Cursor));
    saved_state_values(saved, cursors->values, cursors->signals);
}

const double *cursors_values(const Cursors *cursors)
{
    return cursors->values;
}

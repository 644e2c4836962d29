/* Learns a signal's period from its timestamps, and recognises a dropout: a step of many periods,
 * after which the signal resumes its period. A variable-step model never has one, because its steps
 * grow gradually, and a signal that changes to a slower rate does not resume. The joiner has a
 * rhythm for each periodic signal. */
#ifndef SKORO_SIGNALS_RHYTHM_H
#define SKORO_SIGNALS_RHYTHM_H

#include <stdbool.h>

#include "monitor/check/storage/span.h"

/* A solver's step grows by at most this factor at once. */
static const double PERIODS_IN_DROPOUT = 10;

/* A signal is periodic after this many similar steps in a row. */
enum { STEADY_STEPS = 8 };

/* The steps that are never a dropout. */
typedef struct {
    double max_lag; /* those whose missing samples span no more than this */
    double max_gap; /* those within the stream's `max_gap`, which may be NaN */
} DropoutLimits;

typedef struct {
    double time;     /* of the last sample, or NaN */
    double period;   /* the longest of the recent steps, or 0 */
    unsigned steady; /* how many steps in a row were close to the period, up to STEADY_STEPS */
    Span long_step;  /* that the next steps may show to be a dropout; or NaN */
} Rhythm;

static const Rhythm RHYTHM_UNKNOWN = {NAN, 0, 0, {NAN, NAN}};

/* Takes the time of the next sample. Returns an earlier step if this sample shows that it was a
 * dropout, and otherwise NaN. */
Span rhythm_take(Rhythm *rhythm, double time, DropoutLimits limits);

/* Whether the last step interrupted a steady period. The next sample then decides what it was. If
 * the period was not yet steady, that takes several samples, which is too long to wait. */
static inline bool rhythm_is_interrupted(const Rhythm *rhythm)
{
    return rhythm->long_step.until == rhythm->time && rhythm->steady == STEADY_STEPS;
}

/* The time from which the next sample would not keep a steady period, or NaN if there is none. */
static inline double rhythm_overdue_at(const Rhythm *rhythm)
{
    return rhythm->steady == STEADY_STEPS ? rhythm->time + 2 * rhythm->period : NAN;
}

/* The quick case of rhythm_take, for a sample that keeps a steady period. Returns false, with
 * nothing changed, for any other sample. No long step may be pending. */
static inline bool rhythm_keep(Rhythm *rhythm, double time)
{
    /* The period shrinks with each step, so that one long step is forgotten. */
    static const double DECAY = 0.98;
    double step = time - rhythm->time, decayed = DECAY * rhythm->period;
    if (!(step <= 2 * rhythm->period && 4 * step >= rhythm->period))
        return false;
    rhythm->time = time;
    rhythm->period = step > decayed ? step : decayed;
    rhythm->steady += rhythm->steady < STEADY_STEPS;
    return true;
}

#endif

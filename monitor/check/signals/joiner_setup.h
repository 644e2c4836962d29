/* What a joiner is told about its signals, and what it reports about them. */
#ifndef SKORO_SIGNALS_JOINER_SETUP_H
#define SKORO_SIGNALS_JOINER_SETUP_H

#include "monitor/check/storage/row_log.h"
#include "monitor/check/storage/state_levels.h"
#include "rhythm.h"
#include "validity.h"

/* How the joiner treats one of its signals. */
typedef struct {
    bool is_on_change; /* it keeps its value, and its silence means that nothing has changed */
    bool is_discrete;  /* it keeps its value until its next sample, for which rows wait */
    bool is_derived;   /* its times follow those of other signals, so it has no dropouts */
} JoinedSignal;

typedef enum {
    DROPOUT_CERTAIN,  /* a periodic signal stayed away, and then resumed its period */
    DROPOUT_POSSIBLE, /* the signal was periodic on only one side of the step */
    DROPOUT_LATE,     /* a sample came after rows that needed it had been emitted without it */
} DropoutKind;

/* A span in which a signal lacks samples, and which no gap explains. */
typedef struct {
    DropoutKind kind;
    size_t signal;
    Span span;
    double period;
} Dropout;

typedef struct {
    size_t signals;
    const JoinedSignal *traits; /* for each signal; read only at creation */
    bool holds;                 /* every signal keeps its value until its next sample */
    size_t limit;               /* at most this many samples of one signal may wait */
    /* Both are null unless the first signals are those of a check. Their states then come as
     * levels. */
    const CheckConfig *config;
    const StateLevels *state_levels;
    const Validity *validity; /* null if every sample is valid */
    DropoutLimits dropout_limits;
    bool may_vary_step; /* a line is drawn across a dropout that is only possible */
    RowHandler *emit;   /* receives whole, partial and blank rows, and their values even if blank */
    void (*report_dropout)(void *context, const Dropout *dropout);
    void *context;
} JoinerSetup;

/* When a signal has had values in the current run, and the longest step between two of them. The
 * span is empty if it has had none. */
typedef struct {
    Span span;
    double longest_step;
} SignalPresence;

static const SignalPresence NO_SIGNAL_PRESENCE = {{INFINITY, -INFINITY}, 0};

#endif

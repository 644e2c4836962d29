/* What a recording holds, whatever its format: its channels, and where its time comes from. */
#ifndef SKORO_CONTENTS_H
#define SKORO_CONTENTS_H

#include "adapters/base/names.h"
#include "read_options.h"

enum { MAX_CHANNELS = 200000 };

typedef enum {
    USE_SIGNAL,
    USE_IF_PAIRED,  /* it looks like no signal, but is one if the other file has it as one */
    USE_IF_NAMED,   /* such as a row number, which would differ between any two files */
    USE_UNREADABLE, /* it may well be a signal */
    USE_NEVER,      /* it holds no samples, as a setting does */
    USE_AXIS,       /* it gives the rows their time or their run */
} ChannelUse;

typedef enum {
    HOLDS_NUMBERS,
    HOLDS_STATES, /* some of which can also be read as numbers, as ON and OFF can */
    HOLDS_MIXED,  /* states, of which some are whole numbers */
    HOLDS_NOTHING,
} ChannelHolds;

typedef struct {
    const char *name; /* a second of one name ends in #2, and so on */
    char *unit;       /* may be empty */
    ChannelUse use;
    ChannelHolds holds;
    bool has_unit_in_cells;
    bool has_codes;        /* its states are the names of numbers, and it can be read as those */
    bool is_internal;      /* to a model, so that nobody misses it when it is left out */
    char *why;             /* if it is neither a signal nor an axis */
    size_t previous_alike; /* the one before it that differs only in case, spaces or unit; or
                              NO_NAME */
} Channel;

/* Set `file`, and leave the rest zero. */
typedef struct {
    char *file;
    char format[96];
    char *time_column; /* null if its rows are evenly spaced instead */
    char *time_text;   /* for a person, with the unit */
    char time_unit[sizeof(NumberText)];
    bool is_nameless, has_runs;
    Channel *channels;
    size_t count;
    Names warnings;
    Names names, folded;
    size_t *latest_alike, *repeats; /* for each folded name, and for each name */
} Contents;

void contents_free(Contents *contents);

/* Adds a signal of numbers. The pointer lasts until the next is added. */
Channel *contents_add(Contents *contents, const char *name, const char *unit);
PRINTF_LIKE(3, 4) void channel_leave_out(Channel *channel, ChannelUse use, const char *format, ...);

void contents_set_time(Contents *contents, const char *column, const char *unit);
void contents_set_period(Contents *contents, double period, const char *source);

/* For a file in which each group of channels may have its own. */
void contents_set_time_channels(Contents *contents, const Names *names, const Names *units,
                                const ReadOptions *options);

PRINTF_LIKE(2, 3) void contents_warn(Contents *contents, const char *format, ...);

/* Logs its warnings from the one at `logged` on, and moves that past them. */
void contents_log_warnings(const Contents *contents, size_t *logged);

/* The channel with this name; or else the one that differs only in case, spaces or a unit. */
size_t contents_find(const Contents *contents, const char *name);

/* Whether two names differ in no more than that. */
bool names_are_alike(const char *a, const char *b);

Names contents_signals(const Contents *contents);

/* If it has none, the problem tells what became of the likeliest channel. */
bool contents_require_signal(const Contents *contents, Problem *problem);

static inline bool channel_can_be_read(const Channel *channel)
{
    return channel->use <= USE_IF_NAMED;
}

static inline bool channel_has_states(const Channel *channel)
{
    return channel->holds == HOLDS_STATES || channel->holds == HOLDS_MIXED;
}

#endif

/* The table of contents of a recording, in any format: its channels and the source of its time. A
 * format fills it in when it opens a file, and the caller then picks the channels to read. An FMU
 * lists its variables in the same way.
 *
 * A channel that is not a signal stays in the list, with the reason, so that every output can
 * report what was left out. */
#ifndef SKORO_RECORDING_CONTENTS_H
#define SKORO_RECORDING_CONTENTS_H

#include "adapters/base/names.h"
#include "read_options.h"

enum { MAX_CHANNELS = 200000 };

/* Whether a channel is compared. The first three kinds can be read. */
typedef enum {
    USE_SIGNAL,     /* compared by default */
    USE_IF_PAIRED,  /* it does not look like a signal, but is compared if the other file's is one */
    USE_IF_NAMED,   /* compared only if the user names it, as a second time column is */
    USE_UNREADABLE, /* it may be a signal, but skoro cannot decode it */
    USE_NEVER,      /* it holds no samples of its own, like a setting */
    USE_AXIS,       /* it gives each row its time, its run or a unit */
} ChannelUse;

typedef enum {
    HOLDS_NUMBERS,
    HOLDS_STATES,  /* named values; some, such as ON and OFF, can also be read as numbers */
    HOLDS_MIXED,   /* states and whole numbers, such as the gears N, 1 and 2 */
    HOLDS_NOTHING, /* no value was found */
} ChannelHolds;

typedef struct {
    const char *name; /* unique in the file: a repeated name gets #2, #3 and so on */
    char *unit;       /* may be empty */
    ChannelUse use;
    ChannelHolds holds;
    bool has_unit_in_cells; /* its values are written with a unit, as in "3.3 V" */
    bool has_codes;         /* its states are names for numbers, and it can be read as either */
    bool is_switch; /* its states are words such as ON and OFF, which can also be read as 1 and 0 */
    bool is_internal; /* a model's variable that is not an output; leaving it out is no loss */
    char *why;        /* why it is left out; null for a signal or an axis */
    /* The previous channel whose name differs only in case, spaces, underscores or unit; or
     * NO_NAME. */
    size_t previous_alike;
} Channel;

/* To start, set `file` and leave the rest zero. The struct owns all its strings. */
typedef struct {
    char *file;        /* the file's printable name, for messages */
    char format[256];  /* a description for the user, such as "MDF 4.10" */
    char *time_column; /* null if the time does not come from a channel */
    char *time_text;   /* describes the source of the time to the user, with its unit */
    char time_unit[sizeof(NumberText)];
    double time_step; /* the mean of the first rows, in seconds; 0 unless the time is a column of
                         numbers */
    bool is_time_unit_assumed; /* it is taken for seconds, and no warning has said so */
    bool is_text;              /* the file is a table of text, which a TextLayout describes */
    bool is_nameless; /* the channels have no names of their own, and are matched by position */
    bool is_long;     /* the channels are named by the labels of a long table */
    bool has_runs;    /* a column names each row's run */
    Channel *channels;
    size_t count;
    Names warnings;
    Names names;          /* of the channels, in their order */
    Names folded;         /* the distinct names, ignoring case, spaces, underscores and unit */
    size_t *latest_alike; /* for each folded name, the last channel that has it */
    size_t *repeats;      /* for each name, how many later channels wanted it too */
} Contents;

void contents_free(Contents *contents);

/* Adds a channel as a numeric signal. `unit` may be null. The pointer is valid until the next
 * channel is added. */
Channel *contents_add(Contents *contents, const char *name, const char *unit);

/* Removes the other channels, which frees their names. Those that stay must not be readable. */
void contents_keep(Contents *contents, const bool *is_kept);

/* The reason is shown to the user after the word "since". */
PRINTF_LIKE(3, 4) void channel_leave_out(Channel *channel, ChannelUse use, const char *format, ...);

/* These three record where the time comes from. A format calls one of them, once. */
void contents_set_time(Contents *contents, const char *column, const char *unit);
void contents_set_period(Contents *contents, double period, const char *source);

/* For a format in which each group of channels has its own time channel. Warns if the options name
 * a time channel that is not among `names`. */
void contents_set_time_channels(Contents *contents, const Names *names, const Names *units,
                                const ReadOptions *options);

/* Keeps up to 20 distinct warnings, and drops the rest. */
PRINTF_LIKE(2, 3) void contents_warn(Contents *contents, const char *format, ...);

/* Logs the warnings from index `*logged` on, and advances that index past them. */
void contents_log_warnings(const Contents *contents, size_t *logged);

/* Returns the index of the channel with this name, or else of the only one whose name is alike.
 * An array's element is also found by a live stream's name for it, in which y.0 is the first.
 * Returns NO_NAME if there is none, or several are alike. */
size_t contents_find(const Contents *contents, const char *name);

/* Makes a lookup key: the name in lower case, without spaces or underscores. The key is not
 * printable. */
Buffer name_fold(Text text);

/* Whether two names differ only in case, spaces, underscores, or a unit that one of them omits. */
bool names_are_alike(const char *a, const char *b);

/* The names of the channels that are compared by default. The caller frees the list. */
Names contents_signals(const Contents *contents);

/* Fails if no channel is a signal. The problem says why the likeliest one was left out. */
bool contents_require_signal(const Contents *contents, Problem *problem);

static inline bool channel_can_be_read(const Channel *channel)
{
    return channel->use <= USE_IF_NAMED;
}

static inline bool channel_has_two_forms(const Channel *channel)
{
    return channel->has_codes || channel->is_switch;
}

static inline bool channel_has_states(const Channel *channel)
{
    return channel->holds == HOLDS_STATES || channel->holds == HOLDS_MIXED;
}

#endif

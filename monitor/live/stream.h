/* One live stream on its way to its checks: puts stamps in order, counts losses, and says when it
 * has gone blind. `now` is the caller's clock, in seconds. */
#ifndef SKORO_STREAM_H
#define SKORO_STREAM_H

#include "adapters/codec/decoder.h"
#include "monitor/check/check.h"
#include "rejections.h"

typedef struct Stream Stream;

/* Called before each sample goes to the checks. */
typedef void StreamLead(void *context, const Stream *stream, double time);

typedef struct {
    const StreamConfig *config;
    SkoroSide side;
    const Names *signals; /* the stream's own names for what its samples hold */
    const char *rig;      /* may be null */
    Rejections *rejections;
    double memory; /* how much of the past it keeps for checks that join later */
} StreamSetup;

/* When each signal last came, kept only while samples are partial. */
typedef struct {
    double time, heard_at, longest_interval;
} SignalWatch;

/* A sample whose stamp is too far from the last to be believed on its own. */
typedef struct {
    bool is_held;
    Sample sample;
    double time, held_at;
    double *values;
} Suspect;

struct Stream {
    StreamSetup setup;
    Check **checks;
    size_t check_count;
    StreamLead *lead;
    void *lead_context;
    Counter counter;
    RowQueue recent;

    TimeBase base;
    uint64_t runs, run_samples;
    double first, newest; /* after the base's epoch */
    double period;        /* the longest recent step */
    double *last_values;
    Suspect suspect;

    SignalWatch *watches;
    bool is_partial;
    double complete_time, complete_at; /* of the last sample that had every signal */

    double now, first_heard_at, heard_at, advanced_at, rejected_at; /* NaN until it happens */
    double backlog_at;
    bool has_dropped, is_stale;
    bool counts_losses, has_seq;
    int64_t seq;
    uint64_t accepted, rejected, lost;
    char *last_rejection;
    bool lacks_signals; /* the last rejection was of a sample with none of the signals */
};

Stream *stream_create(const StreamSetup *setup);
void stream_destroy(Stream *stream);

/* A check that joins late gets the samples that the stream remembers. */
void stream_attach(Stream *stream, Check *check);
void stream_detach(Stream *stream, const Check *check);

void stream_take(Stream *stream, const Sample *sample, double now);
void stream_reject(Stream *stream, RejectCause cause, const char *detail, double now);

/* The transport had so much waiting that messages may have been dropped, or surely were. */
void stream_note_backlog(Stream *stream, bool has_dropped, double now);

/* Raises what time alone reveals. A stream that never came is stale once it has been awaited for
 * long enough; `awaited_since` is NaN while nothing says that it should be there. */
void stream_watch(Stream *stream, double now, double awaited_since);

/* For a source that is known to be in order, in place of stream_take. */
void stream_begin_run(Stream *stream, double epoch);
void stream_accept(Stream *stream, double time, const double *values, bool is_complete);

/* For the files of this module. */
void stream_break(Stream *stream);
void stream_time_out_suspect(Stream *stream);
void stream_recover(Stream *stream, double step);
void stream_note_signals(Stream *stream, double time, const double *values, bool is_complete);
PRINTF_LIKE(3, 4) void stream_raise(Stream *stream, Reason reason, const char *format, ...);

#endif

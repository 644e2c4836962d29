/* One live stream: its timeline, and the checks that hear what that gives. */
#ifndef SKORO_RIGS_STREAM_H
#define SKORO_RIGS_STREAM_H

#include "adapters/codec/decoder.h"
#include "monitor/check/check.h"
#include "side_log.h"
#include "stream_binding.h"

typedef struct Stream Stream;

/* `rig` may be null. It keeps `memory` seconds of its present run, for checks that join later. The
 * plan and the name must outlive it. */
Stream *stream_create(const StreamBinding *binding, SideLog *log, const char *rig,
                      double replay_seconds);
void stream_destroy(Stream *stream);

void stream_attach(Stream *stream, Check *check);
void stream_detach(Stream *stream, const Check *check);

/* The lead hears what the checks do, just before them. Only `begin_run` and `point` are needed. */
void stream_set_reference_feed(Stream *stream, TimelineListener feed);

/* No sample will follow. */
void stream_finish(Stream *stream);

/* Samples go in here. */
Timeline *stream_timeline(const Stream *stream);
TickCounter *stream_counter(Stream *stream);

StreamView stream_view(const Stream *stream);

/* A new stream that reads this goes on with the run that was under way, from its last samples. */
void stream_serialize(Stream *stream, SavedState *saved);

#endif

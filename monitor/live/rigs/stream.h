/* One live stream. It connects a timeline, through the trigger if there is one, to the checks that
 * are attached. A stream belongs either to one rig, or to all the rigs of a fleet if its topic has
 * no {rig}. */
#ifndef SKORO_RIGS_STREAM_H
#define SKORO_RIGS_STREAM_H

#include "adapters/codec/decoder.h"
#include "monitor/check/check.h"
#include "monitor/check/point_gatherer.h"
#include "side_log.h"
#include "stream_binding.h"

typedef struct Stream Stream;

/* The stream keeps the last `replay_seconds` of its current run, for checks that are attached
 * later. `rig` may be null. All the arguments must outlive the stream. */
Stream *stream_create(const StreamBinding *binding, SideLog *log, const char *rig,
                      double replay_seconds);
void stream_destroy(Stream *stream);

/* A check that is attached during a run first gets the run's start, and the points that were
 * kept. */
void stream_attach(Stream *stream, Check *check);
void stream_detach(Stream *stream, const Check *check);

/* Adds the listener that produces a reference from this stream: a model or a recording. It receives
 * what the checks receive, just before them. Any of its callbacks may be null. */
void stream_set_reference_feed(Stream *stream, TimelineListener feed);

/* Between these two, the stream's points go to the gatherer, which the caller flushes. */
void stream_begin_message(Stream *stream, PointGatherer *gatherer);
void stream_end_message(Stream *stream);

/* The stream will receive no more samples. */
void stream_finish(Stream *stream);

/* The router reads a message with the decoder and the counter, and passes its samples to the
 * timeline. */
Decoder *stream_decoder(Stream *stream);
TimeCounter *stream_counter(Stream *stream);
Timeline *stream_timeline(const Stream *stream);

/* Null unless the stream belongs to one rig that has a name. */
const char *stream_rig(const Stream *stream);

StreamView stream_view(const Stream *stream);

/* A new stream that reads this state continues the run that was under way, from its last
 * samples. */
void stream_serialize(Stream *stream, SavedState *saved);

#endif

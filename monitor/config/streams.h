/* The `reference` and `system` sections. */
#ifndef SKORO_STREAMS_H
#define SKORO_STREAMS_H

#include "adapters/codec/encoding.h"
#include "adapters/recording/read_options.h"
#include "adapters/transport/transport.h"
#include "model_config.h"

typedef struct {
    Endpoint endpoint; /* with no transport if there is a file, a model, or nothing */
    char *file;
    ModelConfig model;
    bool may_be_piped; /* if it has none of those; set before it is read */
    TextLayout text;   /* of a recording of it */
    Names topics;
    Encoding encoding;
    bool from_first;
    char *trigger; /* the condition that marks time 0; or null */
    double time_offset;
    json_t *rename, *derive; /* maps of texts; or null */
    Names on_change;
    double stale_after, max_gap;
    size_t buffer, max_message;
} StreamConfig;

extern const ValueType AS_STREAM;

void stream_config_init(StreamConfig *stream);
void stream_config_free(StreamConfig *stream);

/* Sets a key from the text of an option. */
bool stream_config_set(StreamConfig *stream, const char *key, const char *option, const char *text,
                       Problem *problem);

/* Adds a computed signal from an option. */
bool stream_config_derive(StreamConfig *stream, const char *name, const char *formula,
                          Problem *problem);

/* The path of a file or a model, which the monitor plays at the system's pace; or null. */
static inline const char *stream_played_path(const StreamConfig *stream)
{
    return stream->file ? stream->file : stream->model.path;
}

bool stream_has_placeholder(const StreamConfig *stream, const char *placeholder);

/* Whether a message with this topic is for the stream. */
bool stream_takes_topic(const StreamConfig *stream, Text topic, TopicParts *parts);

/* A step of exactly `max_gap` is none, whatever the rounding of its stamps. */
static inline bool stream_is_gap(const StreamConfig *stream, double step)
{
    return step > stream->max_gap * (1 + 1e-6);
}

/* What the stream calls a signal. */
const char *stream_name_for(const StreamConfig *stream, const char *signal);

#endif

/* A decoder turns the payloads of one stream into samples, between the router and the timeline. It
 * runs the stream's codec, and collects the fields that the codec finds: the wanted signals, the
 * timestamp, the sequence number and the run label. Each wanted field has a slot, which is its
 * index in decoder_fields().
 *
 * A decoder learns from what it reads: which signals hold numbers, which names arrive, and the
 * shape of the messages. So each stream of each rig has its own, and it belongs to one thread. */
#ifndef SKORO_DECODER_H
#define SKORO_DECODER_H

#include "codec.h"
#include "stand_ins.h"

/* The state of a stream whose time is a counter. */
typedef struct {
    int64_t total; /* the latest count, unwrapped */
    bool has_begun;
} TimeCounter;

/* Where the samples of one payload go, and what the caller knows about that payload. */
typedef struct {
    void (*sample)(void *context, const Sample *sample);
    void (*reject)(void *context, RejectCause cause, const char *detail);
    void *context;
    TimeCounter *counter;       /* used only if the time is a counter */
    size_t signal;              /* that a bare value or a field `value` belongs to, or NO_NAME */
    bool takes_bare_timestamps; /* accept a sample with none of the signals, for its time */
    const bool *is_state;       /* for each signal, whether it is declared a state; or null */
    const Timestamp *arrival;   /* when the payload arrived, or null for now */
    /* Describes an unusable value, which also stays in its sample. It may be null. */
    void (*unusable)(void *context, const char *detail);
} SampleSink;

enum { MAX_DISCOVERED = 512 };

/* The encoding must outlive the decoder. If `signals` is null, the decoder discovers them: every
 * field name that arrives becomes a signal, up to MAX_DISCOVERED. */
Decoder *decoder_create(const Encoding *encoding, const Names *signals);
void decoder_destroy(Decoder *decoder);

/* Lets a field stand in for a signal whose name is alike. Call it before the first payload. */
void decoder_accept_stand_ins(Decoder *decoder, AlikeLookup lookup);

/* Calls the sink for each sample in the payload, and for whatever is rejected. */
void decoder_decode(Decoder *decoder, Text payload, const SampleSink *sink);

/* Returns the signal that a topic's {signal} part means, or NO_NAME. Like a field's, the name is
 * recorded, so that a message about a missing signal can list it. */
size_t decoder_topic_signal(Decoder *decoder, Text name);

/* The first few names that have arrived, wanted or not. */
const Names *decoder_seen_names(const Decoder *decoder);

/* The name of each slot, with the signals first. In a decoder that discovers, all are signals. */
const Names *decoder_fields(const Decoder *decoder);

/* If a field of the current sample came as a date or a msgpack timestamp, returns that in seconds.
 * Otherwise returns NaN. */
double decoder_calendar_time(const Decoder *decoder);

const Encoding *decoder_encoding(const Decoder *decoder);
bool decoder_discovers(const Decoder *decoder);

/* The codec state is what a codec keeps between messages. It is null at first, and the codec's
 * `release` frees it. */
void *decoder_codec_state(const Decoder *decoder);
void decoder_set_codec_state(Decoder *decoder, void *state);

/* The remaining functions are for codecs. For each sample, a codec calls decoder_begin, sets the
 * fields, and then calls decoder_finish or decoder_reject. */
void decoder_begin(Decoder *decoder);

/* Returns the slot of a field, or NO_NAME if the field is not wanted. */
size_t decoder_slot(Decoder *decoder, Text name);

/* Resolves keys that have the same dotted name, as "a.b" and {"a": {"b": ...}} do: the less deeply
 * nested key wins. Returns false if such a key has already claimed the slot in this sample. */
bool decoder_claim(Decoder *decoder, size_t slot, size_t depth);

void decoder_set_real(Decoder *decoder, size_t slot, double real);
void decoder_set_integer(Decoder *decoder, size_t slot, Value integer);

/* Sets a slot from a value of any kind. A signal that cannot take the value gets an unusable one
 * (unusable_value.h). If the timestamp or the run cannot, this rejects the sample and returns
 * false. */
bool decoder_set(Decoder *decoder, size_t slot, Value value);

/* Takes a single value that has no slot. If it stands in place of a list or map that has held
 * signals, as "motor" does for "motor.speed", those become unusable and this returns true. */
bool decoder_replaces_parent(Decoder *decoder, Text name, size_t depth, Value value);

/* Passes the sample to the sink, or rejects it if it lacks its timestamp, its run or all
 * signals. */
void decoder_finish(Decoder *decoder);
PRINTF_LIKE(3, 4) void decoder_reject(Decoder *decoder, RejectCause cause, const char *format, ...);

#endif

/* Gathers the fields that a codec finds into samples: the signals asked for, a stamp, a seq and a
 * run. */
#ifndef SKORO_DECODER_H
#define SKORO_DECODER_H

#include "codec.h"

/* What a stamp that counts must remember. Each rig has its own. */
typedef struct {
    int64_t total;
    bool has_begun;
} TickCounter;

typedef struct {
    void (*sample)(void *context, const Sample *sample);
    void (*reject)(void *context, RejectCause cause, const char *detail);
    void *context;
    TickCounter *counter;
    size_t signal;              /* the one that a bare number or `value` is for, or NO_NAME */
    bool takes_bare_timestamps; /* a sample with none of the signals still tells the time */
    const bool
        *is_state; /* for each signal, whether a text is a state even among numbers; or null */
    const Timestamp *arrival; /* or null, if that is now */
} SampleSink;

enum { MAX_DISCOVERED = 512 };

/* With no signals, it discovers them: every name met becomes one, up to MAX_DISCOVERED. */
Decoder *decoder_create(const Encoding *encoding, const Names *signals);
void decoder_destroy(Decoder *decoder);

void decoder_decode(Decoder *decoder, Text payload, const SampleSink *sink);

/* Notes that a name has arrived, to list it when a wanted one does not. */
void decoder_note_name(Decoder *decoder, Text name);

/* The first few names that have arrived, wanted or not. */
const Names *decoder_seen_names(const Decoder *decoder);

/* The names of the fields that it takes, the signals first. If it discovers, all are signals. */
const Names *decoder_fields(const Decoder *decoder);

/* In seconds, a field of the present sample that came as a date or a timestamp; or NaN. */
double decoder_calendar_time(const Decoder *decoder);

const Encoding *decoder_encoding(const Decoder *decoder);
bool decoder_discovers(const Decoder *decoder);

/* What a codec keeps from one message to the next, for its `release` to free. Null at first. */
void *decoder_codec_state(const Decoder *decoder);
void decoder_keep_codec_state(Decoder *decoder, void *state);

/* The rest is for codecs: begin, set each field, and then finish or reject. */
void decoder_begin(Decoder *decoder);

/* NO_NAME if nobody wants the field. */
size_t decoder_slot(Decoder *decoder, Text name);

/* "a.b" and {"a": {"b": ...}} have one name, and the key that is nested less has the say. False if
 * such a key has set the slot in this sample. */
bool decoder_claim(Decoder *decoder, size_t slot, size_t depth);

void decoder_set_real(Decoder *decoder, size_t slot, double real);
void decoder_set_integer(Decoder *decoder, size_t slot, Value integer);

/* False, after rejecting the sample, if the slot cannot take such a value. */
bool decoder_set(Decoder *decoder, size_t slot, Value value);

void decoder_finish(Decoder *decoder);
PRINTF_LIKE(3, 4) void decoder_reject(Decoder *decoder, RejectCause cause, const char *format, ...);

#endif

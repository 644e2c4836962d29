/* Gathers the fields that a codec finds into samples: the signals asked for, a stamp, a seq and a
 * run. */
#ifndef SKORO_DECODER_H
#define SKORO_DECODER_H

#include "codec.h"

/* What a stamp that counts must remember. Each rig has its own. */
typedef struct {
    int64_t total;
    bool has_begun;
} Counter;

typedef struct {
    void (*sample)(void *context, const Sample *sample);
    void (*reject)(void *context, RejectCause cause, const char *detail);
    void *context;
    Counter *counter;
    size_t signal;          /* the one that a bare number or `value` is for, or NO_NAME */
    bool takes_bare_stamps; /* a sample with none of the signals still tells the time */
} SampleSink;

struct Decoder {
    const Encoding *encoding;
    Names slots; /* the signals first */
    size_t signal_count;
    bool discovers; /* every name met becomes a signal, up to MOST_DISCOVERED */
    Names met;      /* the first few names met, wanted or not */
    size_t time_slot, nanoseconds_slot, seq_slot, run_slot, value_slot;
    uint64_t counter_mask;
    void *codec_state;

    /* The sample being gathered. */
    const SampleSink *sink;
    double *values;
    int64_t *integers; /* exact where `values` is not, or else NO_INTEGER */
    Stamp stamp;
    bool has_stamp;
    RunLabel run;
    bool has_run_text;
    int64_t run_integer; /* that `run` was last made from, or NO_INTEGER */
};

#define NO_INTEGER INT64_MIN

enum { MOST_DISCOVERED = 512 };

/* With no signals, it discovers them. */
void decoder_init(Decoder *decoder, const Encoding *encoding, const Names *signals);
void decoder_free(Decoder *decoder);

void decoder_decode(Decoder *decoder, Text payload, const SampleSink *sink);

/* Notes that a name has arrived, to list it when a wanted one does not. */
void decoder_meet(Decoder *decoder, Text name);

/* The rest is for codecs: begin, set each field, and then finish or reject. */
void decoder_begin(Decoder *decoder);

/* NO_NAME if nobody wants the field. */
size_t decoder_slot(Decoder *decoder, Text name);

static inline void decoder_set_real(Decoder *decoder, size_t slot, double real)
{
    /* No NaN from the wire may pass for "absent". */
    decoder->values[slot] = isnan(real) ? NAN : real;
    decoder->integers[slot] = NO_INTEGER;
}

static inline void decoder_set_integer(Decoder *decoder, size_t slot, int64_t integer)
{
    decoder->values[slot] = (double)integer;
    decoder->integers[slot] = integer;
}

/* False, after rejecting the sample, if the slot cannot take such a value. */
bool decoder_set(Decoder *decoder, size_t slot, Value value);

void decoder_finish(Decoder *decoder);
PRINTF_LIKE(3, 4) void decoder_reject(Decoder *decoder, RejectCause cause, const char *format, ...);

#endif

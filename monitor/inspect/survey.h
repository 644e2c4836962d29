/* What `skoro inspect` learns about an unknown stream by listening to it. For each topic, the
 * survey guesses the format from the first message, and then keeps statistics of every field.
 * survey_write turns them into a suggested config. */
#ifndef SKORO_SURVEY_H
#define SKORO_SURVEY_H

#include "adapters/base/json.h"
#include "adapters/codec/decoder.h"
#include "adapters/transport/transport.h"

enum { MAX_SURVEYED_TOPICS = 64 };

typedef struct {
    size_t count;
    double min, max, first, last;
    bool falls;        /* some value is below the one before */
    bool has_fraction; /* some value is not a whole number */
    bool skips;        /* some step is not exactly 1 */
} FieldSurvey;

typedef struct {
    char *topic; /* null if its messages have none */
    Encoding encoding;
    Decoder *decoder; /* discovers the fields, and has their names */
    FieldSurvey fields[MAX_DISCOVERED];
    size_t calendar_field; /* a field that came as a date, or NO_NAME */
    size_t messages, samples, rejected;
    size_t smallest, largest; /* payload, in bytes */
    size_t first_samples;     /* in the first message */
    double first_at, last_at; /* when the first and last message arrived */
    Buffer first_payload;     /* only its first bytes */
} TopicSurvey;

/* A zeroed Survey is valid and empty. */
typedef struct {
    TopicSurvey *topics[MAX_SURVEYED_TOPICS];
    size_t count;
    size_t ignored; /* messages whose topic is over the limit, or not printable */
} Survey;

void survey_add(Survey *survey, const Message *message, double now);
void survey_free(Survey *survey);

/* Appends the findings as YAML comments, and then a config to start from. */
void survey_write(const Survey *survey, const char *transport_key, const char *address,
                  Buffer *text);

#endif

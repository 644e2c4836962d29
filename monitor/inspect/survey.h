/* What can be learnt about an unknown stream by listening to it. */
#ifndef SKORO_SURVEY_H
#define SKORO_SURVEY_H

#include "adapters/base/json.h"
#include "adapters/codec/decoder.h"
#include "adapters/transport/transport.h"

enum { MAX_SURVEYED_TOPICS = 64 };

typedef struct {
    size_t count;
    double least, most, first, last;
    bool falls, has_fraction, skips; /* skips: some step is not exactly 1 */
} FieldSurvey;

typedef struct {
    char *topic; /* null if its messages have none */
    Encoding encoding;
    Decoder *decoder; /* it names the fields */
    FieldSurvey fields[MAX_DISCOVERED];
    size_t calendar_field; /* one that came as a date, or NO_NAME */
    size_t messages, samples, rejected, smallest, largest;
    size_t first_samples; /* in the first message */
    double first_at, last_at;
    Buffer first_payload;
} TopicSurvey;

typedef struct {
    TopicSurvey *topics[MAX_SURVEYED_TOPICS];
    size_t count, ignored;
} Survey;

void survey_add(Survey *survey, const Message *message, double now);
void survey_free(Survey *survey);

/* The findings as comments, and then a config to start from. */
void survey_write(const Survey *survey, const char *transport_key, const char *address,
                  Buffer *text);

#endif

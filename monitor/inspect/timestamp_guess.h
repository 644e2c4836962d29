/* Guesses which fields of a surveyed topic hold its timestamp and sequence number, and the time
 * unit. The evidence is each field's name, its magnitude, and how it rises against the wall
 * clock. */
#ifndef SKORO_INSPECT_TIMESTAMP_GUESS_H
#define SKORO_INSPECT_TIMESTAMP_GUESS_H

#include "survey.h"

typedef struct {
    size_t time, nanoseconds, seq; /* indexes of the topic's fields, or NO_NAME */
    int64_t per_second;
    const char *why; /* the reason for the unit; null unless the timestamp is one field */
    double period;   /* seconds between samples; NaN if there are too few */
} TimestampGuess;

TimestampGuess timestamp_guess(const TopicSurvey *topic);

#endif

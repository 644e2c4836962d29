#ifndef SKORO_INSPECT_TIMESTAMP_GUESS_H
#define SKORO_INSPECT_TIMESTAMP_GUESS_H

#include "survey.h"

/* Fields are places in the topic's survey, or NO_NAME. */
typedef struct {
    size_t time, nanoseconds, seq;
    int64_t per_second;
    const char *why;
    double period; /* between samples; NaN if there are too few */
} TimestampGuess;

TimestampGuess timestamp_guess(const TopicSurvey *topic);

#endif

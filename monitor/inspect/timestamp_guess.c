#include "timestamp_guess.h"

static const char *name_of(const TopicSurvey *topic, size_t field)
{
    return decoder_fields(topic->decoder)->items[field];
}

/* Whether the name, or its part after the last dot or underscore, is one of the words. */
static bool is_called(const TopicSurvey *topic, size_t field, const char *words)
{
    const char *name = name_of(topic, field), *last = name + strlen(name);
    while (last > name && last[-1] != '.' && last[-1] != '_')
        last--;
    return text_is_one_of(text_of(name), words) || text_is_one_of(text_of(last), words);
}

static bool rises(const FieldSurvey *field)
{
    return field->count > 0 && !field->falls && (field->last > field->first || field->count == 1);
}

/* Whether fields k and k + 1 look like seconds and nanoseconds. */
static bool is_split_timestamp(const TopicSurvey *topic, size_t k)
{
    const FieldSurvey *seconds = &topic->fields[k], *nanoseconds = &topic->fields[k + 1];
    bool is_named = is_called(topic, k + 1, "nsec|nsecs|nanosec|nanoseconds|nanos|ns") ||
                    (is_called(topic, k + 1, "1") && time_unit_of_unix_time(seconds->first) == 1);
    return is_named && seconds->count > 0 && !seconds->falls && !seconds->has_fraction &&
           !nanoseconds->has_fraction && nanoseconds->min >= 0 &&
           nanoseconds->max < NANOSECONDS_PER_SECOND;
}

/* The unit in which the field keeps pace with the wall clock, or 0. */
static int64_t unit_by_pace(const TopicSurvey *topic, const FieldSurvey *field)
{
    double pace = (field->last - field->first) / (topic->last_at - topic->first_at);
    for (int64_t per_second = 1; per_second <= NANOSECONDS_PER_SECOND; per_second *= 1000) {
        if (pace > (double)per_second / 3 && pace < (double)per_second * 3)
            return per_second;
    }
    return 0;
}

static bool is_named_time(const TopicSurvey *topic, size_t field)
{
    return is_called(topic, field, "t|ts|time|stamp|timestamp") ||
           strncmp(name_of(topic, field), "time", strlen("time")) == 0 ||
           strncmp(name_of(topic, field), "t_", strlen("t_")) == 0;
}

/* Returns how much a field looks like a timestamp, or 0 if it cannot be one. */
static int score_as_time(const TopicSurvey *topic, size_t k)
{
    const FieldSurvey *field = &topic->fields[k];
    if (!rises(field) || is_called(topic, k, "seq|sequence"))
        return 0;
    return 8 * (k == topic->calendar_field) + 4 * is_named_time(topic, k) +
           2 * (time_unit_of_unix_time(field->first) != 0) +
           (unit_by_pace(topic, field) != 0 && (field->skips || is_named_time(topic, k))) +
           (k == 0 && field->has_fraction);
}

static void guess_unit(const TopicSurvey *topic, TimestampGuess *guess)
{
    const FieldSurvey *field = &topic->fields[guess->time];
    const char *suffix = strrchr(name_of(topic, guess->time), '_');
    double step = (field->last - field->first) / fmax(1, (double)field->count - 1);
    if ((guess->per_second = time_unit_of_unix_time(field->first)) != 0) {
        guess->why = "it is a Unix time in that unit";
    } else if (suffix && time_unit_parse(text_of(suffix + 1), &guess->per_second)) {
        guess->why = "its name says so";
    } else if ((guess->per_second = unit_by_pace(topic, field)) != 0) {
        guess->why = "it keeps pace with the clock in that unit";
    } else {
        guess->per_second = field->has_fraction ? 1
                            : step >= 1e5       ? NANOSECONDS_PER_SECOND
                            : step >= 200       ? 1000000
                                                : 1000;
        guess->why = "a guess from its steps, as it does not run in real time";
    }
    guess->period = step > 0 ? step / (double)guess->per_second : guess->period;
}

TimestampGuess timestamp_guess(const TopicSurvey *topic)
{
    double steps = (double)(topic->samples - topic->first_samples);
    TimestampGuess guess = {.time = NO_NAME,
                            .nanoseconds = NO_NAME,
                            .seq = NO_NAME,
                            .per_second = 1,
                            .period = steps > 0 ? (topic->last_at - topic->first_at) / steps : NAN};
    size_t count = decoder_fields(topic->decoder)->count;
    int best = 0;
    for (size_t k = 0; k < count; k++) {
        if (guess.nanoseconds == NO_NAME && k + 1 < count && is_split_timestamp(topic, k)) {
            guess.time = k;
            guess.nanoseconds = k + 1;
        } else if (guess.nanoseconds == NO_NAME && score_as_time(topic, k) > best) {
            best = score_as_time(topic, k);
            guess.time = k;
        }
    }
    for (size_t k = 0; k < count && guess.seq == NO_NAME; k++) {
        if (k != guess.time && (is_called(topic, k, "seq|sequence") ||
                                (topic->fields[k].count > 3 && !topic->fields[k].skips)))
            guess.seq = k;
    }
    if (guess.time != NO_NAME && guess.nanoseconds == NO_NAME)
        guess_unit(topic, &guess);
    return guess;
}

/* Fuzzes the parsers of durations, percentages, calendar times and topics. A duration or a time
 * that is accepted must print as a text that reads back the same. */
#include "adapters/sample/calendar.h"
#include "adapters/transport/topic.h"
#include "fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Text text = {(const char *)data, size};
    double number = 0, again = 0;
    if (duration_parse(text, &number))
        require(number_parse(text_of(number_text(number).text), &again) && again == number);
    percent_parse(text, &number);

    Timestamp timestamp, reread;
    if (timestamp_parse_calendar(text, &timestamp) != CALENDAR_NONE)
        require(timestamp_parse_calendar(text_of(timestamp_calendar_text(timestamp).text),
                                         &reread) == CALENDAR_BOTH &&
                reread.ticks == timestamp.ticks);

    char *pattern = text_copy((Text){text.data, size / 2});
    Problem problem;
    if (topic_is_valid(pattern, (TopicSyntax)(size % TOPIC_SYNTAXES), &problem)) {
        topic_match(pattern, text_after(text, size / 2), (TopicSyntax)(size % TOPIC_SYNTAXES),
                    &(TopicParts){0});
        free(topic_subscription(pattern, (TopicSyntax)(size % TOPIC_SYNTAXES)));
    }
    free(pattern);
    return 0;
}

#include "unit_warning.h"

#include "adapters/os/console.h"

static const double SHOWN_SECONDS = 10;

void unit_warning_add(UnitWarning *doubt, Timestamp timestamp, const char *stream, double now)
{
    int64_t per_second = time_unit_of_unix_time((double)timestamp.ticks + timestamp.rest);
    if (per_second <= timestamp.per_second)
        return;
    doubt->seen_at = now;
    if (doubt->per_second != 0)
        return;
    doubt->per_second = per_second;
    problem_set(
        &doubt->words,
        "the %s's stamps look like Unix time in %s, and are read as %s; set `time_unit: %s`",
        stream, time_unit_name(per_second), time_unit_name(timestamp.per_second),
        time_unit_name(per_second));
    log_line("warning: %s", doubt->words.text);
}

const char *unit_warning_trouble(const UnitWarning *doubt, double now)
{
    return doubt->per_second != 0 && now - doubt->seen_at < SHOWN_SECONDS ? doubt->words.text
                                                                          : NULL;
}

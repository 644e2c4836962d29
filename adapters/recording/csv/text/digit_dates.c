#include "digit_dates.h"

#include <math.h>

#include "adapters/base/memory.h"

/* After a form's seconds, a fraction may follow, even with no decimal mark if it has a century. */
static const char *const FORMS[] = {"YYYYMMDDhhmmss", "YYYYMMDDhhmm", "YYMMDDhhmmss",
                                    "YYYYMMDDhh",     "YYYYMMDD",     "hhmmss"};
enum { CLOCK = COUNT_OF(FORMS) - 1, ALL_FORMS = (1 << COUNT_OF(FORMS)) - 1, MAX_NUMBER_SIZE = 30 };

/* Writes the digits in ISO 8601's form. Returns false if their number does not fit. */
static bool spell_out(Text number, const char *form, Excerpt *iso)
{
    size_t digits = 0, size = strlen(form);
    while (digits < number.size && is_digit(number.data[digits]))
        digits++;
    /* A time before ten o'clock may have lost its leading zero. */
    size_t lost = form[0] == 'h' && digits + 1 == size;
    bool has_century = strncmp(form, "YYYY", 4) == 0, has_seconds = form[size - 1] == 's';
    if (number.size > MAX_NUMBER_SIZE || digits + lost < size ||
        (digits > size && !(has_century && has_seconds)) || (digits < number.size && !has_seconds))
        return false;
    const char *at = number.data;
    char *to = iso->text;
    if (form[0] == 'Y' && !has_century)
        to = stpcpy(to, "20");
    for (size_t k = 0; k < size; k++) {
        if (k > 0 && form[k] != form[k - 1])
            *to++ = (char)(form[k] == 'h' ? 'T' : strchr("MD", form[k]) ? '-' : ':');
        *to++ = *(k < lost ? "0" : at++);
    }
    snprintf(to, MAX_NUMBER_SIZE, "%s%.*s",
             form[size - 1] == 'h' ? ":00"
             : digits > size       ? "."
                                   : "",
             (int)(number.data + number.size - at), at);
    return true;
}

CsvCell digit_date_read(Text number, const char *form)
{
    static const double YEAR_2100 = 4102444800;
    Excerpt iso;
    CsvCell cell = {.kind = CELL_TIME};
    if (spell_out(number, form, &iso))
        cell.parts = timestamp_parse_calendar(text_of(iso.text), &cell.timestamp);
    bool is_valid = cell.parts != CALENDAR_NONE && cell.parts != CALENDAR_LONG_TIME &&
                    cell.timestamp.ticks >= 0 && timestamp_seconds(cell.timestamp) < YEAR_2100;
    return is_valid ? cell : (CsvCell){.kind = CELL_TEXT};
}

static void note_clock(DigitEvidence *evidence, double clock)
{
    if (evidence->has_clock) {
        evidence->passes_minute |= floor(clock / 60) != floor(evidence->last_clock / 60);
        evidence->max_clock_step =
            fmax(evidence->max_clock_step, fabs(remainder(clock - evidence->last_clock, 86400)));
    }
    evidence->has_clock = true;
    evidence->last_clock = clock;
}

void digit_evidence_add(DigitEvidence *evidence, Text number)
{
    for (size_t k = 0; k < COUNT_OF(FORMS) && evidence->refuted != ALL_FORMS; k++) {
        CsvCell cell = evidence->refuted >> k & 1U ? (CsvCell){.kind = CELL_TEXT}
                                                   : digit_date_read(number, FORMS[k]);
        if (cell.kind != CELL_TIME)
            evidence->refuted |= 1U << k;
        else if (k == CLOCK)
            note_clock(evidence, timestamp_seconds(cell.timestamp));
    }
}

const char *digit_evidence_form(const DigitEvidence *evidence, bool expects_clock)
{
    /* Round numbers such as 10000, 10100 and 10200 fit too, but with longer steps. */
    enum { MAX_CLOCK_STEP = 30 };
    bool is_clock =
        expects_clock || (evidence->passes_minute && evidence->max_clock_step <= MAX_CLOCK_STEP);
    for (size_t k = 0; k < COUNT_OF(FORMS); k++) {
        if (!(evidence->refuted >> k & 1U) && (k != CLOCK || is_clock))
            return FORMS[k];
    }
    return NULL;
}

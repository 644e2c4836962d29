#include "validity.h"

void validity_begin(Validity *validity)
{
    exclusions_drop_before(&validity->invalid, INFINITY);
    validity->lead_in_until = validity->known_until = -INFINITY;
    validity->first = validity->last = NAN;
    validity->is_false = validity->is_final = false;
}

void validity_free(Validity *validity)
{
    exclusions_free(&validity->invalid);
}

void validity_add(Validity *validity, double time, double condition)
{
    double before = validity->known_until;
    /* The condition may have changed at any moment between two samples, so a step is invalid if
     * the condition is false at either end. */
    bool covers_step =
        validity->is_false || (condition == 0 && (!validity->holds || isinf(before)));
    Span span = {!covers_step         ? time
                 : validity->is_false ? before
                                      : nextafter(before, INFINITY),
                 condition == 0 ? time : nextafter(time, -INFINITY)};
    if (span.from <= span.until)
        exclusions_add(&validity->invalid, span);
    validity->known_until = time;
    validity->is_false = condition == 0;
    if (!isnan(condition) && time > validity->lead_in_until) {
        validity->first = isnan(validity->first) ? condition : validity->first;
        validity->last = condition;
    }
}

void validity_drop_before(Validity *validity, double time)
{
    exclusions_drop_before(&validity->invalid, time);
}

bool validity_at(const Validity *validity, double time)
{
    if (time <= validity->lead_in_until)
        return false;
    return time > validity->known_until ? !validity->is_false
                                        : exclusions_from(&validity->invalid, time).from > time;
}

#include "diagnosis.h"

#include <math.h>

#include "adapters/base/number.h"

const char *const FAULT_NAMES[FAULT_KINDS] = {"",      "late",  "early", "offset",  "gain",
                                              "stuck", "noise", "spike", "missing", "other"};

void diagnosis_put(json_t *object, Diagnosis diagnosis)
{
    if (diagnosis.kind == FAULT_NONE)
        return;
    json_t *amount = isfinite(diagnosis.amount) ? json_real(diagnosis.amount) : json_null();
    json_object_set_new(
        object, "diagnosis",
        json_pack("{ss so}", "kind", FAULT_NAMES[diagnosis.kind], "amount", amount));
}

static void describe(FaultKind kind, double amount, Buffer *line)
{
    if (kind == FAULT_LATE || kind == FAULT_EARLY)
        buffer_print(line, "%s %s", duration_rough_text(amount).text, FAULT_NAMES[kind]);
    else if (kind == FAULT_OFFSET)
        buffer_print(line, "an offset of %+.3g", amount);
    else if (kind == FAULT_GAIN && amount > 0 && amount < 2)
        buffer_print(line, "the gain is %g %% %s", number_rounded(100 * fabs(amount - 1), 2),
                     amount < 1 ? "low" : "high");
    else if (kind == FAULT_GAIN)
        buffer_print(line, "a gain of %.3g", amount);
    else if (kind == FAULT_STUCK)
        buffer_print(line, "stuck at %.4g", amount);
    else if (kind == FAULT_NOISE)
        buffer_print(line, "noise with a standard deviation of %.2g", amount);
    else if (kind == FAULT_SPIKE)
        buffer_print(line, "a spike of %+.3g", amount);
    else if (kind == FAULT_MISSING)
        buffer_print(line, "an excursion of %+.3g is missing", amount);
    else
        buffer_add_text(line, "other: no one simple fault explains it");
}

Diagnosis diagnosis_of(const json_t *object)
{
    const json_t *diagnosis = json_object_get(object, "diagnosis");
    const char *name = json_text_at(diagnosis, "kind");
    for (FaultKind kind = FAULT_LATE; name && kind < FAULT_KINDS; kind++) {
        if (strcmp(name, FAULT_NAMES[kind]) == 0)
            return (Diagnosis){kind, json_number_at(diagnosis, "amount")};
    }
    return (Diagnosis){FAULT_NONE, NAN};
}

void diagnosis_describe(const json_t *object, const char *prefix, Buffer *line)
{
    Diagnosis diagnosis = diagnosis_of(object);
    if (diagnosis.kind == FAULT_NONE)
        return;
    buffer_add_text(line, prefix);
    describe(diagnosis.kind, diagnosis.amount, line);
}

#include "run_label.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "adapters/base/number.h"

RunLabel run_label_of_integer(int64_t integer)
{
    RunLabel label = {.is_number = true};
    snprintf(label.text, sizeof label.text, "%" PRId64, integer);
    return label;
}

RunLabel run_label_of_uint64(uint64_t integer)
{
    RunLabel label = {.is_number = false};
    snprintf(label.text, sizeof label.text, "%" PRIu64, integer);
    return label;
}

RunLabel run_label_of_real(double real)
{
    if (fabs(real) < 0x1p63 && real == rint(real))
        return run_label_of_integer((int64_t)real);
    RunLabel label = {.is_number = true};
    snprintf(label.text, sizeof label.text, "%s", number_text(real).text);
    return label;
}

bool run_label_from_text(Text text, RunLabel *label)
{
    if (text.size == 0 || text.size > MAX_RUN_LABEL_LENGTH || !text_is_printable(text))
        return false;
    memcpy(label->text, text.data, text.size);
    label->text[text.size] = '\0';
    label->is_number = false;
    return true;
}

bool run_label_integer(const RunLabel *label, int64_t *integer)
{
    char *end = NULL;
    errno = 0;
    *integer = strtoll(label->text, &end, 10);
    return errno == 0 && end != label->text && *end == '\0';
}

/* What a sender calls one of its runs: a number or a text. */
#ifndef SKORO_SAMPLE_RUN_LABEL_H
#define SKORO_SAMPLE_RUN_LABEL_H

#include "adapters/base/text.h"

enum { MAX_RUN_LABEL_LENGTH = 127 };

/* Zero is no label. The number 17 and the text "17" name the same run. */
typedef struct {
    char text[MAX_RUN_LABEL_LENGTH + 1];
    bool is_number;
} RunLabel;

RunLabel run_label_of_integer(int64_t integer);

/* It counts as a text, since no reader of an event would keep all its digits as a number. */
RunLabel run_label_of_huge(uint64_t integer);

/* The number must be finite. */
RunLabel run_label_of_real(double real);

/* False unless the text is printable, and neither empty nor too long. */
bool run_label_from_text(Text text, RunLabel *label);

/* False unless it is a whole number. */
bool run_label_integer(const RunLabel *label, int64_t *integer);

static inline bool run_label_is_given(const RunLabel *label)
{
    return label->text[0] != '\0';
}

static inline bool run_label_equals(const RunLabel *a, const RunLabel *b)
{
    return strcmp(a->text, b->text) == 0;
}

#endif

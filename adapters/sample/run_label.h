/* A run label is the number or text by which a sender names the run that a sample belongs to.
 * Labels are plain values, and are compared by their text: the number 17 and the text "17" name the
 * same run. */
#ifndef SKORO_SAMPLE_RUN_LABEL_H
#define SKORO_SAMPLE_RUN_LABEL_H

#include "adapters/base/text.h"

enum { MAX_RUN_LABEL_LENGTH = 127 };

/* A zeroed RunLabel means that there is no label. */
typedef struct {
    char text[MAX_RUN_LABEL_LENGTH + 1];
    bool is_number; /* the label is written as a number, and not as a string */
} RunLabel;

RunLabel run_label_of_integer(int64_t integer);

/* For an integer of 2^63 or more. The label counts as a text, since the readers of an event would
 * not keep all the digits of such a number. */
RunLabel run_label_of_uint64(uint64_t integer);

/* The number must be finite. */
RunLabel run_label_of_real(double real);

/* Fails if the text is empty, too long or not printable. */
bool run_label_from_text(Text text, RunLabel *label);

/* Fails unless the label is an integer that fits an int64_t. */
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

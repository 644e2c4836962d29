/* A file's text, a block at a time. UTF-16 and UTF-32 become UTF-8; other bytes stay as they are.
 */
#ifndef SKORO_INPUT_H
#define SKORO_INPUT_H

#include <iconv.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef struct {
    const char *name; /* for messages */
    int descriptor;
    bool is_converted, is_at_end;
    iconv_t converter;
    Buffer raw, text;      /* `raw` awaits conversion */
    double size, consumed; /* in bytes; the size is 0 if it is not known */
} Input;

/* "-" is standard input. Reads the first block. Call input_close whatever the result. */
bool input_open(Input *input, const char *path, Problem *problem);

/* Adds a block to `text`, or sets `is_at_end`. */
bool input_read_more(Input *input, Problem *problem);
void input_close(Input *input);

/* As UTF-8, taking it for Windows-1252 if it is not that already. The caller frees it. */
char *legacy_text_copy(Text text);

#endif

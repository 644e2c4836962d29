/* Converts the text in recordings to UTF-8, which the rest of skoro uses. Instruments and
 * spreadsheets also write UTF-16, UTF-32 and Windows-1252. */
#ifndef SKORO_RECORDING_TEXT_ENCODING_H
#define SKORO_RECORDING_TEXT_ENCODING_H

#include <iconv.h>

#include "adapters/base/text.h"

/* Conversion to UTF-8 makes a text at most this many times larger. */
enum { MAX_UTF8_GROWTH = 3 };

/* Returns iconv's name for the encoding if `start` begins a UTF-16 or UTF-32 file, or else null. */
const char *text_wide_encoding(Text start);

/* Returns false if iconv lacks the encoding. Otherwise the caller closes the converter. */
bool utf8_converter_open(const char *from, iconv_t *converter);

/* Text that is not valid UTF-8 is read as Windows-1252. The caller frees the copy. */
char *text_copy_as_utf8(Text text);

#endif

#include "text_encoding.h"

#include <errno.h>
#include <stdint.h>

#include "adapters/base/memory.h"

enum { PROBED_BYTES = 64 };

bool utf8_converter_open(const char *from, iconv_t *converter)
{
    *converter = iconv_open("UTF-8", from);
    return (intptr_t)*converter != -1;
}

/* Without a byte order mark, UTF-16 is recognised by the zero in every other byte of its digits and
 * commas. */
const char *text_wide_encoding(Text start)
{
    static const struct {
        Text mark;
        const char *encoding;
    } MARKS[] = {{{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                 {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                 {{"\xFF\xFE", 2}, "UTF-16LE"},
                 {{"\xFE\xFF", 2}, "UTF-16BE"}};
    for (size_t k = 0; k < COUNT_OF(MARKS); k++) {
        if (text_starts_with(start, MARKS[k].mark))
            return MARKS[k].encoding;
    }
    size_t zeros[2] = {0, 0}, size = start.size < PROBED_BYTES ? start.size : PROBED_BYTES;
    for (size_t k = 0; k < size; k++)
        zeros[k % 2] += start.data[k] == '\0';
    if (zeros[0] + zeros[1] <= size / 4 || (zeros[0] > 0 && zeros[1] > 0))
        return NULL;
    return zeros[1] > 0 ? "UTF-16LE" : "UTF-16BE";
}

char *text_copy_as_utf8(Text text)
{
    char *copy = text_copy(text);
    iconv_t converter = NULL;
    if (text_is_utf8(text) || !utf8_converter_open("WINDOWS-1252", &converter))
        return copy;
    size_t left = text.size, room = MAX_UTF8_GROWTH * left;
    char *converted = allocate(room + 1, 1), *from = copy, *to = converted;
    while (iconv(converter, &from, &left, &to, &room) == (size_t)-1 && errno == EILSEQ)
        *from = '?';
    iconv_close(converter);
    free(copy);
    return converted;
}

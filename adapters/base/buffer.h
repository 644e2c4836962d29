#ifndef SKORO_BUFFER_H
#define SKORO_BUFFER_H

#include <stdarg.h>
#include <stddef.h>

#include "problem.h"

/* Growing bytes, always followed by a NUL once anything was added. Zero is a valid empty one. */
typedef struct {
    char *data;
    size_t size, capacity;
} Buffer;

/* Makes room for `extra` more bytes, and returns where they go. */
char *buffer_reserve(Buffer *buffer, size_t extra);

void buffer_add(Buffer *buffer, const void *bytes, size_t size);
void buffer_add_text(Buffer *buffer, const char *text);
PRINTF_LIKE(2, 3) void buffer_print(Buffer *buffer, const char *format, ...);
PRINTF_LIKE(2, 0) void buffer_print_list(Buffer *buffer, const char *format, va_list arguments);

/* Adds text, writing each character in `special` as its entry in `replacements`. */
void buffer_add_escaped(Buffer *buffer, const char *text, const char *special,
                        const char *const *replacements);

void buffer_drop_front(Buffer *buffer, size_t size);
void buffer_clear(Buffer *buffer);
void buffer_free(Buffer *buffer);

static inline const char *buffer_text(const Buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

/* Refuses a file of more than `limit` bytes. */
bool buffer_read_file(Buffer *buffer, const char *path, size_t limit, Problem *problem);
bool buffer_write_file(const Buffer *buffer, const char *path, Problem *problem);

#endif

/* A growable array of bytes, in which messages, payloads and files are built. It allocates through
 * memory.h and so aborts when memory runs out: the caller must bound what it adds. */
#ifndef SKORO_BUFFER_H
#define SKORO_BUFFER_H

#include <stdarg.h>
#include <stddef.h>

#include "problem.h"

/* A zeroed Buffer is valid and empty. Once anything was added, a NUL follows the bytes. */
typedef struct {
    char *data;
    size_t size, capacity;
} Buffer;

/* Makes room for `extra` more bytes, and returns where they go. The caller updates `size`. */
char *buffer_reserve(Buffer *buffer, size_t extra);

void buffer_add(Buffer *buffer, const void *bytes, size_t size);
void buffer_add_text(Buffer *buffer, const char *text);
PRINTF_LIKE(2, 3) void buffer_print(Buffer *buffer, const char *format, ...);
PRINTF_LIKE(2, 0) void buffer_vprint(Buffer *buffer, const char *format, va_list arguments);

/* Adds the text, with replacements[k] in the place of each character special[k]. */
void buffer_add_escaped(Buffer *buffer, const char *text, const char *special,
                        const char *const *replacements);

/* Removes the first `size` bytes, by moving the rest. */
void buffer_drop_front(Buffer *buffer, size_t size);

/* Empties the buffer, and keeps its memory. */
void buffer_clear(Buffer *buffer);
void buffer_free(Buffer *buffer);

/* Returns the contents as a string, never null. */
static inline const char *buffer_text(const Buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

/* Appends a file's contents. Fails if the buffer then holds more than `limit` bytes. */
bool buffer_read_file(Buffer *buffer, const char *path, size_t limit, Problem *problem);
bool buffer_write_file(const Buffer *buffer, const char *path, Problem *problem);

#endif

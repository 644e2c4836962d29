#include "buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "memory.h"

char *buffer_reserve(Buffer *buffer, size_t extra)
{
    if (!buffer->data || buffer->size + extra >= buffer->capacity) {
        buffer->capacity = buffer->size + buffer->size / 2 + extra + 64;
        buffer->data = reallocate(buffer->data, buffer->capacity, 1);
        buffer->data[buffer->size] = '\0';
    }
    return buffer->data + buffer->size;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t size)
{
    char *end = buffer_reserve(buffer, size);
    if (size > 0)
        memcpy(end, bytes, size);
    end[size] = '\0';
    buffer->size += size;
}

void buffer_add_text(Buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_vprint(Buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size < 0)
        return;
    vsnprintf(buffer_reserve(buffer, (size_t)size), (size_t)size + 1, format, arguments);
    buffer->size += (size_t)size;
}

void buffer_print(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(buffer, format, arguments);
    va_end(arguments);
}

void buffer_add_escaped(Buffer *buffer, const char *text, const char *special,
                        const char *const *replacements)
{
    for (;;) {
        size_t plain = strcspn(text, special);
        buffer_add(buffer, text, plain);
        if (text[plain] == '\0')
            return;
        buffer_add_text(buffer, replacements[strchr(special, text[plain]) - special]);
        text += plain + 1;
    }
}

void buffer_drop_front(Buffer *buffer, size_t size)
{
    if (size == 0)
        return;
    buffer->size -= size;
    memmove(buffer->data, buffer->data + size, buffer->size + 1);
}

void buffer_clear(Buffer *buffer)
{
    buffer_drop_front(buffer, buffer->size);
}

void buffer_free(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

bool buffer_read_file(Buffer *buffer, const char *path, size_t limit, Problem *problem)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(problem, "%s: cannot open it: %s", path, strerror(errno));
    char block[4096];
    size_t size = 0;
    do {
        size = fread(block, 1, sizeof block, file);
        buffer_add(buffer, block, size);
    } while (size == sizeof block && buffer->size <= limit);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error != 0)
        return FAIL(problem, "%s: cannot read it: %s", path, strerror(error));
    if (buffer->size > limit)
        return FAIL(problem, "%s: it is over the limit of %zu bytes; is it the right file?", path,
                    limit);
    return true;
}

bool buffer_write_file(const Buffer *buffer, const char *path, Problem *problem)
{
    /* The mode is explicit because the service runs with no umask, for the sake of its sockets. */
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
    FILE *file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    bool is_written = file && fwrite(buffer_text(buffer), 1, buffer->size, file) == buffer->size;
    if (file && fclose(file) != 0)
        is_written = false;
    return is_written || FAIL(problem, "%s: cannot write it: %s", path, strerror(errno));
}

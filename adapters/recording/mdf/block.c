#include "block.h"

#include <errno.h>
#include <expat.h>
#include <inttypes.h>
#include <unistd.h>

#include "adapters/base/buffer.h"
#include "adapters/base/memory.h"
#include "adapters/recording/text_encoding.h"

enum { MAX_TEXT_BYTES = 1024 };

void mdf_damaged(const MdfFile *file, Problem *problem, uint64_t at, const char *format, ...)
{
    Problem what;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what.text, sizeof what.text, format, arguments);
    va_end(arguments);
    problem_set(problem, "%s: it is damaged at byte %" PRIu64 ": %s; copy or export it again",
                file->name, at, what.text);
}

bool mdf_read(const MdfFile *file, uint64_t at, void *bytes, size_t size, Problem *problem)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = at > file->size ? 0
                                      : pread(file->descriptor, (char *)bytes + done, size - done,
                                              (off_t)(at + done));
        if (got == 0)
            return DAMAGED(file, problem, at, "the file ends too soon");
        if (got < 0 && errno != EINTR)
            return FAIL(problem, "%s: cannot read it: %s", file->name, strerror(errno));
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

void *mdf_allocate(MdfFile *file, uint64_t size, Problem *problem)
{
    void *memory = size <= file->memory_left ? calloc(size + 1, 1) : NULL;
    if (memory)
        file->memory_left -= size;
    else
        problem_set(problem,
                    "%s: it needs more memory than is available, or than is allowed for a file of "
                    "its size; if it is not damaged, pick fewer --signals",
                    file->name);
    return memory;
}

void mdf_release(MdfFile *file, void *memory, uint64_t size)
{
    file->memory_left += memory ? size : 0;
    free(memory);
}

static void note_start(MdfFile *file, uint64_t at)
{
    enum { MAX_STARTS = 1 << 20 };
    size_t count = file->start_count;
    if (!file->lacks_last_length || count == MAX_STARTS)
        return;
    file->starts = grow(file->starts, count, sizeof *file->starts);
    file->starts[file->start_count++] = at;
}

bool block_read(MdfFile *file, uint64_t at, const char *kinds, MdfBlock *block, Problem *problem)
{
    uint8_t start[BLOCK_HEAD + sizeof block->links + KEPT_BYTES] = {0};
    uint64_t left = at < file->size ? file->size - at : 0;
    if (left < BLOCK_HEAD)
        return DAMAGED(file, problem, at, "the file ends before a %.2s block that should be there",
                       kinds);
    if (!mdf_read(file, at, start, left < sizeof start ? left : sizeof start, problem))
        return false;
    *block = (MdfBlock){
        {(char)start[2], (char)start[3]}, at, .link_count = little_endian(start + 16, 8)};
    if (memcmp(start, "##", 2) != 0 || strlen(block->kind) != 2 || block->kind[0] == '|' ||
        block->kind[1] == '|' || !strstr(kinds, block->kind))
        return DAMAGED(file, problem, at, "a %.2s block should be there", kinds);
    uint64_t length = little_endian(start + 8, 8);
    if (file->lacks_last_length && block_is(block, "DT") && (length > left || length < BLOCK_HEAD))
        length = left;
    if (length < BLOCK_HEAD || block->link_count > (length - BLOCK_HEAD) / 8)
        return DAMAGED(file, problem, at, "its %s block is too short for its links", block->kind);
    if (length > left)
        return DAMAGED(file, problem, at,
                       "its %s block goes past the end of the file, which may be cut off",
                       block->kind);
    block->body = at + BLOCK_HEAD + 8 * block->link_count;
    block->size = at + length - block->body;
    for (size_t k = 0; k < KEPT_LINKS && k < block->link_count; k++)
        block->links[k] = little_endian(start + BLOCK_HEAD + 8 * k, 8);
    note_start(file, at);
    size_t kept = block->size < KEPT_BYTES ? block->size : KEPT_BYTES;
    if (block->link_count > KEPT_LINKS)
        return mdf_read(file, block->body, block->bytes, kept, problem);
    memcpy(block->bytes, start + (block->body - at), kept);
    return true;
}

bool block_link(const MdfFile *file, const MdfBlock *block, uint64_t index, uint64_t *link,
                Problem *problem)
{
    uint8_t bytes[8];
    if (index >= block->link_count)
        return DAMAGED(file, problem, block->at, "its %s block has too few links", block->kind);
    if (!mdf_read(file, block->at + BLOCK_HEAD + 8 * index, bytes, sizeof bytes, problem))
        return false;
    *link = little_endian(bytes, sizeof bytes);
    return true;
}

/* Collects the text of the first TX element of an XML comment. */
typedef struct {
    Buffer text;
    bool is_inside, is_done;
} XmlComment;

static void enter_element(void *context, const XML_Char *name, const XML_Char **attributes)
{
    (void)attributes;
    XmlComment *comment = context;
    comment->is_inside = !comment->is_done && strcmp(name, "TX") == 0;
}

static void leave_element(void *context, const XML_Char *name)
{
    (void)name;
    XmlComment *comment = context;
    comment->is_done |= comment->is_inside;
    comment->is_inside = false;
}

static void take_characters(void *context, const XML_Char *characters, int size)
{
    XmlComment *comment = context;
    if (comment->is_inside && comment->text.size < MAX_TEXT_BYTES)
        buffer_add(&comment->text, characters, (size_t)size);
}

static char *text_of_comment(const char *xml)
{
    XmlComment comment = {0};
    XML_Parser parser = XML_ParserCreate(NULL);
    if (parser) {
        XML_SetUserData(parser, &comment);
        XML_SetElementHandler(parser, enter_element, leave_element);
        XML_SetCharacterDataHandler(parser, take_characters);
        XML_Parse(parser, xml, (int)strlen(xml), XML_TRUE);
        XML_ParserFree(parser);
    }
    char *text = text_copy(text_trim(text_of(buffer_text(&comment.text))));
    buffer_free(&comment.text);
    return text;
}

char *block_text(MdfFile *file, uint64_t at, Problem *problem)
{
    char text[MAX_TEXT_BYTES + 1] = "";
    MdfBlock block = {.kind = "TX"};
    if (at != 0 && !(block_read(file, at, "TX|MD", &block, problem) &&
                     mdf_read(file, block.body, text,
                              block.size < MAX_TEXT_BYTES ? block.size : MAX_TEXT_BYTES, problem)))
        return NULL;
    return block_is(&block, "MD") ? text_of_comment(text)
                                  : text_copy_as_utf8(text_trim(text_of(text)));
}

/* Brent's method: the mark moves whenever the number of steps is a power of two, so a cycle soon
 * returns to it. */
bool cycle_guard_step(CycleGuard *guard, const MdfFile *file, uint64_t at, Problem *problem)
{
    if (at == guard->mark)
        return DAMAGED(file, problem, at, "a list of blocks forms a cycle");
    guard->steps++;
    guard->mark = (guard->steps & (guard->steps - 1)) == 0 ? at : guard->mark;
    return true;
}

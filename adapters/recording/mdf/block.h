/* Reads the blocks of an MDF 4 file, on which the rest of the format is built. A block has a
 * two-letter kind, links to other blocks, and a body. A link is a file offset, or 0 for none. No
 * size or link in the file is trusted: each is checked against the file's size, and the memory that
 * sizes can claim is limited. */
#ifndef SKORO_MDF_BLOCK_H
#define SKORO_MDF_BLOCK_H

#include "adapters/base/bytes.h"
#include "adapters/base/text.h"

typedef struct {
    const char *name;
    int descriptor;
    uint64_t size;
    uint64_t memory_left; /* bytes that mdf_allocate may still hand out */
    /* The logger did not finalise the file, so the counts of records, or the length of the last
     * data block, were never written. */
    bool lacks_counts, lacks_last_length;
    uint64_t *starts; /* offsets of the blocks read so far; kept only if `lacks_last_length` */
    size_t start_count;
} MdfFile;

enum { BLOCK_HEAD = 24, KEPT_LINKS = 8, KEPT_BYTES = 32 };

/* A block's header, with its first links and the first bytes of its body. Links and bytes that the
 * block lacks are zero. */
typedef struct {
    char kind[3];
    uint64_t at, link_count; /* `at` is the block's file offset */
    uint64_t body, size;     /* the file offset and the size of what follows the links */
    uint64_t links[KEPT_LINKS];
    uint8_t bytes[KEPT_BYTES];
} MdfBlock;

/* Like FAIL, for damage at the file offset `at`. */
#define DAMAGED(file, problem, at, ...) (mdf_damaged(file, problem, at, __VA_ARGS__), false)
PRINTF_LIKE(4, 5)
void mdf_damaged(const MdfFile *file, Problem *problem, uint64_t at, const char *format, ...);

bool mdf_read(const MdfFile *file, uint64_t at, void *bytes, size_t size, Problem *problem);

/* Returns zeroed memory, which is deducted from `memory_left`, or null. Pass the same size to
 * mdf_release. */
void *mdf_allocate(MdfFile *file, uint64_t size, Problem *problem);
void mdf_release(MdfFile *file, void *memory, uint64_t size);

/* Fails unless the block is of one of the `kinds`, a list such as "TX|MD". */
bool block_read(MdfFile *file, uint64_t at, const char *kinds, MdfBlock *block, Problem *problem);

/* Reads any link of a block, including those that MdfBlock does not keep. */
bool block_link(const MdfFile *file, const MdfBlock *block, uint64_t index, uint64_t *link,
                Problem *problem);

/* Returns up to 1024 bytes of a text block, or the TX element of an XML comment. The link 0 gives
 * an empty string, and a failure gives null. The caller frees the string. */
char *block_text(MdfFile *file, uint64_t at, Problem *problem);

static inline bool block_is(const MdfBlock *block, const char *kind)
{
    return strcmp(block->kind, kind) == 0;
}

static inline uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    return bytes_load(bytes, size, false);
}

/* Detects a cycle in a linked list of blocks, in constant memory. Start it as zero, and step it at
 * each block. */
typedef struct {
    uint64_t mark, steps;
} CycleGuard;

bool cycle_guard_step(CycleGuard *guard, const MdfFile *file, uint64_t at, Problem *problem);

#endif

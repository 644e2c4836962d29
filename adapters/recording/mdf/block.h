/* The blocks of an MDF 4 file. Nothing that the file says of a size or a place is trusted. */
#ifndef SKORO_MDF_BLOCK_H
#define SKORO_MDF_BLOCK_H

#include "adapters/base/bytes.h"
#include "adapters/base/text.h"

typedef struct {
    const char *name;
    int descriptor;
    uint64_t size;
    uint64_t memory_left;                 /* of memory that its sizes may still claim */
    bool lacks_counts, lacks_last_length; /* its logger did not finalise it */
    uint64_t *starts;                     /* of the blocks met so far, if it lacks that length */
    size_t start_count;
} MdfFile;

enum { BLOCK_HEAD = 24, KEPT_LINKS = 8, KEPT_BYTES = 32 };

/* What a block lacks of its first links and bytes is zero. */
typedef struct {
    char kind[3];
    uint64_t at, link_count;
    uint64_t body, size; /* of what follows the links */
    uint64_t links[KEPT_LINKS];
    uint8_t bytes[KEPT_BYTES];
} MdfBlock;

#define DAMAGED(file, problem, at, ...) (mdf_damaged(file, problem, at, __VA_ARGS__), false)
PRINTF_LIKE(4, 5)
void mdf_damaged(const MdfFile *file, Problem *problem, uint64_t at, const char *format, ...);

bool mdf_read(const MdfFile *file, uint64_t at, void *bytes, size_t size, Problem *problem);

/* Zeroed, and charged to the allowance; or null. Give the same size back when it is freed. */
void *mdf_allocate(MdfFile *file, uint64_t size, Problem *problem);
void mdf_release(MdfFile *file, void *memory, uint64_t size);

/* `kinds` is a list such as "TX|MD". */
bool block_read(MdfFile *file, uint64_t at, const char *kinds, MdfBlock *block, Problem *problem);
bool block_link(const MdfFile *file, const MdfBlock *block, uint64_t index, uint64_t *link,
                Problem *problem);

/* The start of a text, or what an XML comment has for one; empty for the link 0. The caller frees
 * it. */
char *block_text(MdfFile *file, uint64_t at, Problem *problem);

static inline bool block_is(const MdfBlock *block, const char *kind)
{
    return strcmp(block->kind, kind) == 0;
}

static inline uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    return bytes_load(bytes, size, false);
}

/* Follows a list of blocks, and notices if it leads round a circle. Start it as zero. */
typedef struct {
    uint64_t mark, steps;
} CycleGuard;

bool cycle_guard_step(CycleGuard *guard, const MdfFile *file, uint64_t at, Problem *problem);

#endif

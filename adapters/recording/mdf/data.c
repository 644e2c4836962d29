#include "data.h"

#include <zlib.h>

#include "adapters/base/memory.h"

enum { CHUNK = 1 << 16, ZIP_HEAD = 24, MAX_DEFLATE_RATIO = 1040 };

typedef enum { STORED_PLAIN, STORED_DEFLATED, STORED_TRANSPOSED } Storage;

/* The block that is being read. */
typedef struct {
    Storage storage;
    uint64_t start, at, end; /* file offsets: of the block, its next bytes, and its end */
    uint64_t size, done;     /* unpacked bytes: in all, and delivered so far */
    uint64_t columns;        /* of a transposed block */
    uint8_t *inflated;       /* the whole of a transposed block; or null */
} DataBlock;

struct MdfData {
    MdfFile *file;
    uint64_t first; /* the link to the data; 0 once it has been followed */
    MdfBlock list;
    uint64_t next_link; /* an index into the links of `list` */
    CycleGuard guard;
    uint64_t stored; /* file bytes used so far; more than the file has means that blocks overlap */
    DataBlock current;
    z_stream zip;
    uint8_t *packed; /* compressed input; null until a block needs `zip` */
    uint8_t *window;
    size_t window_size, from, until; /* the unread bytes lie between `from` and `until` */
    uint64_t position;
};

MdfData *mdf_data_create(MdfFile *file, uint64_t link)
{
    MdfData *data = allocate(1, sizeof *data);
    *data = (MdfData){file, .first = link};
    return data;
}

void mdf_data_destroy(MdfData *data)
{
    if (!data)
        return;
    if (data->packed)
        inflateEnd(&data->zip);
    mdf_release(data->file, data->packed, CHUNK);
    mdf_release(data->file, data->current.inflated, data->current.size);
    mdf_release(data->file, data->window, data->window_size);
    free(data);
}

/* A block's last bytes are delivered only after its checksum has passed. */
static bool inflate_into(MdfData *data, uint8_t *bytes, size_t size, bool is_last, Problem *problem)
{
    DataBlock *current = &data->current;
    z_stream *zip = &data->zip;
    zip->next_out = bytes;
    zip->avail_out = (uInt)size;
    int status = Z_OK;
    while (status == Z_OK && (zip->avail_out > 0 || is_last)) {
        if (zip->avail_in == 0) {
            zip->next_in = data->packed;
            zip->avail_in =
                (uInt)(current->end - current->at < CHUNK ? current->end - current->at : CHUNK);
            if (!mdf_read(data->file, current->at, data->packed, zip->avail_in, problem))
                return false;
            current->at += zip->avail_in;
        }
        status = inflate(zip, Z_NO_FLUSH);
    }
    return (zip->avail_out == 0 && status == (is_last ? Z_STREAM_END : Z_OK)) ||
           DAMAGED(data->file, problem, current->start,
                   "a compressed block does not unpack to its stated size, or fails its checksum");
}

static bool begin_compressed(MdfData *data, const MdfBlock *block, Problem *problem)
{
    DataBlock *current = &data->current;
    uint64_t method = block->bytes[2], packed = little_endian(block->bytes + 16, 8);
    if (method > 1)
        return FAIL(problem,
                    "%s: it is compressed by another method than deflate; save it as MDF 4.1",
                    data->file->name);
    *current = (DataBlock){method == 0 ? STORED_DEFLATED : STORED_TRANSPOSED,
                           block->at,
                           block->body + ZIP_HEAD,
                           block->body + ZIP_HEAD + packed,
                           little_endian(block->bytes + 8, 8),
                           .columns = little_endian(block->bytes + 4, 4)};
    if (block->size < ZIP_HEAD || packed > block->size - ZIP_HEAD ||
        current->size / MAX_DEFLATE_RATIO > packed ||
        (method == 1 && (current->columns == 0 || current->size > UINT32_MAX)))
        return DAMAGED(data->file, problem, block->at,
                       "a compressed block claims more than it can hold");
    if (!data->packed && (data->packed = mdf_allocate(data->file, CHUNK, problem)))
        inflateInit(&data->zip);
    if (!data->packed || inflateReset(&data->zip) != Z_OK)
        return FAIL(problem, "%s: there is no memory to unpack it; pick fewer --signals",
                    data->file->name);
    data->zip.avail_in = 0;
    return method == 0 || ((current->inflated = mdf_allocate(data->file, current->size, problem)) &&
                           inflate_into(data, current->inflated, current->size, true, problem));
}

/* If the logger never wrote the block's length, the data runs to the next known block or to the end
 * of the file. */
static uint64_t unfinalised_end(const MdfFile *file, const MdfBlock *block)
{
    uint64_t end = file->size;
    for (size_t k = 0; k < file->start_count; k++)
        end = file->starts[k] >= block->body && file->starts[k] < end ? file->starts[k] : end;
    return end;
}

static bool begin_block(MdfData *data, const MdfBlock *block, bool is_last, Problem *problem)
{
    mdf_release(data->file, data->current.inflated, data->current.size);
    bool is_open = is_last && data->file->lacks_last_length && block_is(block, "DT");
    uint64_t end = is_open ? unfinalised_end(data->file, block) : block->body + block->size;
    data->current =
        (DataBlock){STORED_PLAIN, block->at, block->body, end, .size = end - block->body};
    data->stored += end - block->at;
    if (data->stored > data->file->size)
        return DAMAGED(data->file, problem, block->at, "its data blocks overlap");
    return !block_is(block, "DZ") || begin_compressed(data, block, problem);
}

static bool begin_list(MdfData *data, uint64_t link, Problem *problem)
{
    data->next_link = 1;
    data->list = (MdfBlock){0};
    if (link != 0 && !(cycle_guard_step(&data->guard, data->file, link, problem) &&
                       block_read(data->file, link, "DL", &data->list, problem)))
        return false;
    data->stored += 8 * data->list.link_count;
    return data->stored <= data->file->size ||
           DAMAGED(data->file, problem, link, "its data lists overlap");
}

/* Begins the next block of the list. It skips links that are 0, since a list that was not finalised
 * has more links than it uses. */
static ReadResult next_listed(MdfData *data, Problem *problem)
{
    for (uint64_t link = 0, after = 0; data->list.link_count > 0;) {
        if (data->next_link >= data->list.link_count) {
            if (!begin_list(data, data->list.links[0], problem))
                return READ_ERROR;
            continue;
        }
        if (!block_link(data->file, &data->list, data->next_link++, &link, problem))
            return READ_ERROR;
        if (link == 0)
            continue;
        MdfBlock block;
        bool is_begun = (data->next_link == data->list.link_count ||
                         block_link(data->file, &data->list, data->next_link, &after, problem)) &&
                        block_read(data->file, link, "DT|DZ|SD", &block, problem) &&
                        begin_block(data, &block, after == 0 && data->list.links[0] == 0, problem);
        return is_begun ? READ_ROW : READ_ERROR;
    }
    return READ_END;
}

static ReadResult next_block(MdfData *data, Problem *problem)
{
    uint64_t link = data->first;
    data->first = 0;
    MdfBlock block;
    if (link == 0)
        return next_listed(data, problem);
    if (!block_read(data->file, link, "DT|DZ|SD|DL|HL", &block, problem))
        return READ_ERROR;
    if (!block_is(&block, "DL") && !block_is(&block, "HL"))
        return begin_block(data, &block, true, problem) ? READ_ROW : READ_ERROR;
    return begin_list(data, block_is(&block, "HL") ? block.links[0] : link, problem)
               ? next_listed(data, problem)
               : READ_ERROR;
}

/* Bytes past the last whole row were not transposed. */
static void transpose_back(const DataBlock *current, uint8_t *bytes, size_t size)
{
    uint64_t rows = current->size / current->columns, row = current->done / current->columns,
             column = current->done % current->columns;
    for (size_t k = 0; k < size; k++) {
        bytes[k] = current->inflated[row < rows ? column * rows + row : current->done + k];
        if (++column == current->columns) {
            column = 0;
            row++;
        }
    }
}

static bool unpack(MdfData *data, Problem *problem)
{
    DataBlock *current = &data->current;
    uint8_t *bytes = data->window + data->until;
    uint64_t left = current->size - current->done;
    size_t size = left < data->window_size - data->until ? left : data->window_size - data->until;
    if (current->storage == STORED_TRANSPOSED)
        transpose_back(current, bytes, size);
    else if (current->storage == STORED_DEFLATED
                 ? !inflate_into(data, bytes, size, size == left, problem)
                 : !mdf_read(data->file, current->at + current->done, bytes, size, problem))
        return false;
    current->done += size;
    data->until += size;
    return true;
}

static ReadResult fill(MdfData *data, size_t size, Problem *problem)
{
    size_t kept = data->until - data->from, window_size = size > CHUNK ? size : CHUNK;
    uint8_t *window = window_size > data->window_size
                          ? mdf_allocate(data->file, window_size, problem)
                          : data->window;
    if (!window)
        return READ_ERROR;
    if (data->window)
        memmove(window, data->window + data->from, kept);
    if (window != data->window) {
        mdf_release(data->file, data->window, data->window_size);
        data->window = window;
        data->window_size = window_size;
    }
    data->from = 0;
    data->until = kept;
    while (data->until < size) {
        ReadResult result =
            data->current.done < data->current.size ? READ_ROW : next_block(data, problem);
        if (result != READ_ROW)
            return result;
        if (data->current.size > 0 && !unpack(data, problem))
            return READ_ERROR;
    }
    return READ_ROW;
}

ReadResult mdf_data_take(MdfData *data, size_t size, const uint8_t **bytes, Problem *problem)
{
    ReadResult result =
        data->window && data->until - data->from >= size ? READ_ROW : fill(data, size, problem);
    if (result == READ_ROW) {
        *bytes = data->window + data->from;
        data->from += size;
        data->position += size;
    }
    return result;
}

ReadResult mdf_data_skip(MdfData *data, uint64_t size, Problem *problem)
{
    ReadResult result = READ_ROW;
    for (const uint8_t *bytes = NULL; size > 0 && result == READ_ROW;
         size -= size < CHUNK ? size : CHUNK)
        result = mdf_data_take(data, size < CHUNK ? size : CHUNK, &bytes, problem);
    return result;
}

uint64_t mdf_data_position(const MdfData *data)
{
    return data->position;
}

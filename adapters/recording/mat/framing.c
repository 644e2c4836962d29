#include "framing.h"

#include <inttypes.h>
#include <unistd.h>
#include <zlib.h>

#include "adapters/base/bytes.h"
#include "adapters/base/memory.h"

enum { HEADER_4 = 20, MAX_NAME_4 = 1024, HEADER_5 = 128, TAG_SIZE = 8, BLOCK_SIZE = 1 << 16 };

/* The MAT format defines these numbers. The parts are the elements of a matrix, in order. */
enum { TYPE_MATRIX = 14, TYPE_COMPRESSED = 15 };
enum { CLASS_DOUBLE = 6, CLASS_UINT64 = 15, CLASS_OPAQUE = 17 };
enum { PART_FLAGS = 1, PART_DIMENSIONS, PART_NAME, PART_VALUES };

/* Reads the bytes of one variable of version 5, and decompresses them if necessary. */
typedef struct {
    const MatFile *file;
    bool is_big_endian, is_compressed, is_broken;
    /* Two file offsets, and the bytes decompressed in the file so far. */
    uint64_t at, end, unpacked;
    z_stream stream;
    uint8_t packed[BLOCK_SIZE], skipped[BLOCK_SIZE];
} ElementReader;

/* The matrix to which the elements being read belong. */
typedef struct {
    size_t number, part; /* which matrix of the variable, and which element of it, from 1 */
    uint32_t class;
    double size; /* the product of its dimensions */
} MatrixState;

static uint32_t word_at(const uint8_t *bytes, bool is_big_endian)
{
    return (uint32_t)bytes_load(bytes, 4, is_big_endian);
}

/* Returns the size in bytes of the variable that a version 4 header begins, or 0 if the header is
 * not valid. */
static double size_in_version_4(const uint8_t *header)
{
    static const double WIDTHS[] = {8, 4, 4, 2, 2, 1};
    bool is_big_endian = word_at(header, true) / 1000 == 1;
    uint32_t type = word_at(header, is_big_endian) - (is_big_endian ? 1000 : 0);
    uint32_t is_complex = word_at(header + 12, is_big_endian);
    uint32_t name_size = word_at(header + 16, is_big_endian);
    if (type / 10 >= COUNT_OF(WIDTHS) || type % 10 > 2 || is_complex > 1 || name_size == 0 ||
        name_size > MAX_NAME_4)
        return 0;
    return HEADER_4 + name_size +
           WIDTHS[type / 10] * word_at(header + 4, is_big_endian) *
               word_at(header + 8, is_big_endian) * (1 + is_complex);
}

MatVersion mat_version(Text start)
{
    const uint8_t *bytes = (const uint8_t *)start.data;
    if (start.size >= HEADER_5) {
        const uint8_t *mark = bytes + HEADER_5 - 4;
        if (memcmp(mark, "\0\1IM", 4) == 0 || memcmp(mark, "\1\0MI", 4) == 0)
            return MAT_5;
        if (memcmp(mark, "\0\2IM", 4) == 0 || memcmp(mark, "\2\0MI", 4) == 0)
            return MAT_7_3;
    }
    if (text_starts_with(start, text_of("MATLAB 5.0 MAT-file")) ||
        text_starts_with(start, text_of("MATLAB 7.3 MAT-file")))
        return MAT_5; /* so that the check reports the damaged header */
    return start.size > HEADER_4 && size_in_version_4(bytes) > 0 ? MAT_4 : NOT_MAT;
}

static bool damaged(const MatFile *file, uint64_t at, const char *what, Problem *problem)
{
    return FAIL(problem, "%s: it is damaged at byte %" PRIu64 ": %s; copy or save it again",
                file->name, at, what);
}

static bool read_at(const MatFile *file, uint64_t at, void *bytes, size_t size)
{
    return pread(file->descriptor, bytes, size, (off_t)at) == (ssize_t)size;
}

static bool check_version_4(const MatFile *file, Problem *problem)
{
    for (uint64_t at = 0; at < file->size;) {
        uint8_t header[HEADER_4];
        double size = read_at(file, at, header, sizeof header) ? size_in_version_4(header) : 0;
        if (size == 0)
            return damaged(file, at, "no variable begins there", problem);
        if (size > (double)(file->size - at))
            return damaged(file, at, "a variable is longer than the rest of the file", problem);
        at += (uint64_t)size;
    }
    return true;
}

static size_t unpack(ElementReader *reader, uint8_t *bytes, size_t size)
{
    z_stream *stream = &reader->stream;
    stream->next_out = bytes;
    stream->avail_out = (uInt)size;
    int result = Z_OK;
    while (result == Z_OK && stream->avail_out > 0) {
        uint64_t left = reader->end - reader->at;
        if (stream->avail_in == 0 && left > 0) {
            stream->next_in = reader->packed;
            stream->avail_in = (uInt)(left < BLOCK_SIZE ? left : BLOCK_SIZE);
            reader->is_broken |=
                !read_at(reader->file, reader->at, reader->packed, stream->avail_in);
            reader->at += stream->avail_in;
        }
        result = inflate(stream, Z_NO_FLUSH);
    }
    reader->is_broken |= result != Z_OK && result != Z_STREAM_END;
    reader->unpacked += size - stream->avail_out;
    return size - stream->avail_out;
}

/* Reads `size` bytes, or skips them if `bytes` is null. Returns false if there are not that
 * many. */
static bool take(ElementReader *reader, uint8_t *bytes, uint64_t size)
{
    if (!reader->is_compressed) {
        uint64_t at = reader->at;
        reader->at += size;
        return reader->at <= reader->end && (!bytes || read_at(reader->file, at, bytes, size));
    }
    for (size_t step = 0; size > 0; size -= step) {
        step = size < BLOCK_SIZE ? size : BLOCK_SIZE;
        if (reader->unpacked > reader->file->max_unpacked ||
            unpack(reader, bytes ? bytes : reader->skipped, step) < step)
            return false;
    }
    return true;
}

/* Notes the next element of a matrix, whose first bytes are `start`. Returns false if the element
 * holds the values, and its size does not match the matrix's dimensions. */
static bool note_part(MatrixState *matrix, const ElementReader *reader, uint32_t type,
                      uint32_t size, Text start)
{
    static const double WIDTHS[TYPE_MATRIX] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    const uint8_t *bytes = (const uint8_t *)start.data;
    if (++matrix->part == PART_FLAGS)
        matrix->class = word_at(bytes, reader->is_big_endian) & 0xFF;
    for (size_t k = 0; matrix->part == PART_DIMENSIONS && k + 4 <= start.size; k += 4)
        matrix->size *= word_at(bytes + k, reader->is_big_endian);
    return matrix->part != PART_VALUES || matrix->class < CLASS_DOUBLE ||
           matrix->class > CLASS_UINT64 ||
           (type < TYPE_MATRIX && matrix->size * WIDTHS[type] == size);
}

/* Returns what is wrong with the variable, or null. A nested matrix is simply entered, so all
 * elements are read as one flat sequence. */
static const char *check_elements(ElementReader *reader, Names *objects)
{
    MatrixState matrix = {0};
    for (uint8_t tag[TAG_SIZE]; take(reader, tag, TAG_SIZE);) {
        uint32_t type = word_at(tag, reader->is_big_endian), size = type >> 16;
        uint8_t start[128] = {0};
        bool is_in_tag = size > 0;
        size = is_in_tag ? size : word_at(tag + 4, reader->is_big_endian);
        size_t room = is_in_tag ? 4 : sizeof start, known = size < room ? size : room;
        if (type == TYPE_MATRIX) {
            matrix = (MatrixState){matrix.number + 1, .size = 1};
            continue;
        }
        if (is_in_tag)
            memcpy(start, tag + 4, known);
        else if (!take(reader, start, known) || !take(reader, NULL, size - known))
            return "an array is cut short";
        Text text = {(const char *)start, known};
        if (!note_part(&matrix, reader, type & 0xFFFF, size, text))
            return "an array is not as large as it says";
        /* An object has no dimensions, so its second element is its name. */
        if (matrix.number == 1 && matrix.class == CLASS_OPAQUE && matrix.part == PART_DIMENSIONS)
            names_add(objects, text_of(text_excerpt(text).text));
        if (!is_in_tag)
            take(reader, NULL, -size % TAG_SIZE);
    }
    return NULL;
}

static bool check_variable(ElementReader *reader, uint64_t at, Names *objects, Problem *problem)
{
    const MatFile *file = reader->file;
    uint8_t tag[TAG_SIZE] = {0};
    uint32_t type = read_at(file, at, tag, TAG_SIZE) ? word_at(tag, reader->is_big_endian) : 0;
    reader->is_compressed = type == TYPE_COMPRESSED;
    reader->at = reader->is_compressed ? at + TAG_SIZE : at;
    reader->end = at + TAG_SIZE + word_at(tag + 4, reader->is_big_endian);
    reader->stream.avail_in = 0;
    inflateReset(&reader->stream);
    const char *flaw = type != TYPE_MATRIX && type != TYPE_COMPRESSED ? "no variable begins there"
                       : reader->end > file->size ? "a variable is longer than the rest of the file"
                                                  : check_elements(reader, objects);
    if (reader->unpacked > file->max_unpacked)
        return FAIL(problem,
                    "%s: it unpacks to over %" PRIu64 " MiB, the limit for its size; save it with "
                    "-nocompression or -v6",
                    file->name, file->max_unpacked >> 20);
    flaw = reader->is_broken ? "its compressed data is wrong" : flaw;
    return !flaw || damaged(file, at, flaw, problem);
}

static bool check_version_5(const MatFile *file, Names *objects, Problem *problem)
{
    char mark[4] = "";
    if (!read_at(file, HEADER_5 - sizeof mark, mark, sizeof mark) ||
        (memcmp(mark, "\0\1IM", 4) != 0 && memcmp(mark, "\1\0MI", 4) != 0))
        return damaged(file, 0, "its header is cut short or altered", problem);
    ElementReader *reader = allocate(1, sizeof *reader);
    reader->file = file;
    reader->is_big_endian = mark[2] == 'M';
    bool is_sound = inflateInit(&reader->stream) == Z_OK ||
                    FAIL(problem, "%s: there is no memory to unpack it", file->name);
    for (uint64_t at = HEADER_5; is_sound && at < file->size; at = reader->end)
        is_sound = check_variable(reader, at, objects, problem);
    inflateEnd(&reader->stream);
    free(reader);
    return is_sound;
}

bool framing_check(const MatFile *file, Names *objects, Problem *problem)
{
    return file->version == MAT_4   ? check_version_4(file, problem)
           : file->version == MAT_5 ? check_version_5(file, objects, problem)
                                    : true;
}

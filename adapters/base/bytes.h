/* Reads and writes numbers as raw bytes, in either byte order and at any alignment. The binary
 * codecs and file formats use these for each value. `size` is in bytes: 1 to 8 for an integer, and
 * 4 or 8 for a float. */
#ifndef SKORO_BYTES_H
#define SKORO_BYTES_H

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t bytes_load(const void *bytes, size_t size, bool is_big_endian)
{
    uint64_t bits = 0;
    memcpy(&bits, bytes, size);
    return is_big_endian ? be64toh(bits) >> (64 - 8 * size) : le64toh(bits);
}

static inline void bytes_store(char *bytes, size_t size, bool is_big_endian, uint64_t bits)
{
    bits = is_big_endian ? htobe64(bits << (64 - 8 * size)) : htole64(bits);
    memcpy(bytes, &bits, size);
}

/* Extends the sign of an integer of `size` bytes, whose higher bits must be zero. */
static inline int64_t bits_as_signed(uint64_t bits, size_t size)
{
    uint64_t sign = (uint64_t)1 << (8 * size - 1);
    return (int64_t)((bits ^ sign) - sign);
}

static inline double bits_as_float(uint64_t bits, size_t size)
{
    union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)bits};
    union {
        uint64_t bits;
        double real;
    } wide = {bits};
    return size == sizeof(float) ? narrow.real : wide.real;
}

static inline uint64_t float_as_bits(double real, size_t size)
{
    union {
        float real;
        uint32_t bits;
    } narrow = {(float)real};
    union {
        double real;
        uint64_t bits;
    } wide = {real};
    return size == sizeof(float) ? narrow.bits : wide.bits;
}

#endif

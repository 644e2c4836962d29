/* Validates and measures msgpack without allocating. msgpack-c reserves whatever a header asks for,
 * up to 8 GiB for five bytes of input. So bytes from outside must pass msgpack_scan_object before
 * they are unpacked. */
#ifndef SKORO_MSGPACK_SCAN_H
#define SKORO_MSGPACK_SCAN_H

#include "adapters/base/bytes.h"
#include "codec.h"

/* Reads an integer, a float or a boolean, and returns its size. Returns 0 if the bytes begin with
 * anything else, or are cut off. */
static inline size_t msgpack_scan_number(Text bytes, Value *value)
{
    enum {
        FALSE = 0xC2,
        TRUE,
        FLOAT32 = 0xCA,
        FLOAT64,
        UINT8,
        INT8 = 0xD0,
        INT64 = 0xD3,
        NEGATIVE = 0xE0
    };
    if (bytes.size == 0)
        return 0;
    unsigned char tag = (unsigned char)bytes.data[0];
    if (__builtin_expect(tag == FLOAT64 && bytes.size > sizeof(double), true)) {
        *value = real_value(
            bits_as_float(bytes_load(bytes.data + 1, sizeof(double), true), sizeof(double)));
        return 1 + sizeof(double);
    }
    if (tag <= INT8_MAX || tag >= NEGATIVE || tag == FALSE || tag == TRUE) {
        *value = integer_value(tag == FALSE || tag == TRUE ? tag == TRUE : bits_as_signed(tag, 1));
        return 1;
    }
    size_t size = (size_t)1 << (tag & 3);
    if (tag < FLOAT32 || tag > INT64 || bytes.size <= size)
        return 0;
    uint64_t bits = bytes_load(bytes.data + 1, size, true);
    *value = tag < UINT8  ? real_value(bits_as_float(bits, size))
             : tag < INT8 ? unsigned_value(bits)
                          : integer_value(bits_as_signed(bits, size));
    return 1 + size;
}

/* Reads the head of an object, and returns its size, or 0 if it is invalid or cut off. The head is
 * the whole object, except for an array or a map. For anything but a number, `value` has only the
 * kind and the count. */
size_t msgpack_scan_head(Text bytes, Value *value);

/* Called for each number that is not in a key. */
typedef void NumberVisitor(void *context, Text number);

/* Returns the size of the first object, or 0 if it is invalid, cut off or nested too deeply.
 * `visit` may be null. */
size_t msgpack_scan_object(Text bytes, NumberVisitor *visit, void *context);

#endif

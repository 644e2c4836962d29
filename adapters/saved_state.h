/* The state that a cluster member saves so that another can take its rigs over. It is a flat
 * sequence of msgpack values with no names, so the order of the fields is the format.
 *
 * A module describes what it saves with a table of the fields of a plain struct. The same table
 * both writes and reads, so the two cannot disagree. After reading, the module rebuilds whatever it
 * derives from those fields:
 *
 *     static const SavedField FIELDS[] = {
 *         SAVED(Example, is_open),
 *         SAVED_MOMENT(Example, opened_at),
 *         {0},
 *     };
 *
 *     if (saved_state_fields(saved, FIELDS, example))
 *         restore(example);
 *
 * A change to any table changes the format, whose version is in partition_record.c. */
#ifndef SKORO_ADAPTERS_SAVED_STATE_H
#define SKORO_ADAPTERS_SAVED_STATE_H

#include <jansson.h>
#include <stddef.h>

#include "adapters/base/buffer.h"
#include "adapters/base/names.h"
#include "adapters/sample/run_label.h"

/* To write, set `written`. To read, set `unread`. */
typedef struct {
    Buffer *written;
    Text unread;
    double now;      /* on the clock of the monitor that writes or reads */
    bool is_damaged; /* once this is set, reading leaves every further field as it was */
} SavedState;

static inline bool saved_state_is_read(const SavedState *saved)
{
    return !saved->written;
}

typedef enum {
    SAVED_AS_END, /* of a table */
    SAVED_AS_FLAG,
    SAVED_AS_INTEGER,
    SAVED_AS_COUNT,
    SAVED_AS_INDEX,
    SAVED_AS_REAL,
    SAVED_AS_MOMENT,
    SAVED_AS_TEXT, /* reading points it into the saved bytes */
    SAVED_AS_LABEL,
    SAVED_AS_NAMES, /* reading frees and replaces them */
    SAVED_AS_JSON,  /* reading releases and replaces it, with a value of the same type */
    SAVED_AS_STRUCT,
} SavedKind;

typedef struct SavedField {
    SavedKind kind;
    size_t offset;
    size_t size, limit;              /* of an index */
    const struct SavedField *fields; /* of a struct */
} SavedField;

#define SAVED_MEMBER(Type, member) (((Type *)0)->member)

/* A field that is saved as its C type suggests. Any other type does not compile. */
/* clang-format off */
#define SAVED(Type, member)                                                                        \
    {_Generic(SAVED_MEMBER(Type, member),                                                          \
              bool: SAVED_AS_FLAG, int64_t: SAVED_AS_INTEGER, uint64_t: SAVED_AS_COUNT,            \
              double: SAVED_AS_REAL, Text: SAVED_AS_TEXT, RunLabel: SAVED_AS_LABEL,                \
              Names: SAVED_AS_NAMES, json_t *: SAVED_AS_JSON),                                     \
     .offset = offsetof(Type, member)}

/* A time on the monitor's clock. It is saved as an age, since no two monitors share a clock. */
#define SAVED_MOMENT(Type, member)                                                                 \
    {_Generic(SAVED_MEMBER(Type, member), double: SAVED_AS_MOMENT), .offset = offsetof(Type, member)}

/* An enum, an unsigned or a size_t. A saved value of `below` or more counts as damage. */
#define SAVED_INDEX(Type, member, below)                                                           \
    {SAVED_AS_INDEX, offsetof(Type, member), sizeof SAVED_MEMBER(Type, member), .limit = (below)}

#define SAVED_STRUCT(Type, member, table)                                                          \
    {SAVED_AS_STRUCT, offsetof(Type, member), .fields = (table)}
/* clang-format on */

/* Writes or reads the object's fields. Returns true after reading, even if the state is damaged. */
bool saved_state_fields(SavedState *saved, const SavedField *fields, void *object);

/* The same for `count` objects of `size` bytes each. The count itself is not saved. */
void saved_state_array(SavedState *saved, const SavedField *fields, void *objects, size_t count,
                       size_t size);

/* The same for values of signals. A state is saved by its name, since its bits differ between
 * processes. */
void saved_state_values(SavedState *saved, double *values, size_t count);

#endif

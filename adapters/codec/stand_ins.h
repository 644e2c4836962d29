/* A stand-in is a field that takes the place of a signal whose name it spells differently, as "U"
 * does for "u". It gives a stream the rule by which a file's columns are found: the exact name
 * comes first, and otherwise the only name that is alike. A stream does not list its names, so a
 * stand-in retires for good when the exact name or a second alike one arrives.
 *
 * Each decoder has its own stand-ins, and gives each one a slot. */
#ifndef SKORO_CODEC_STAND_INS_H
#define SKORO_CODEC_STAND_INS_H

#include "adapters/base/names.h"

/* `find` returns the signal whose name is alike, or NO_NAME. It may be slow. */
typedef struct {
    size_t (*find)(const void *context, Text name);
    const void *context;
} AlikeLookup;

typedef struct {
    size_t signal;
    bool is_retired;
} StandIn;

/* A zeroed struct is valid, and takes no stand-ins. */
typedef struct {
    AlikeLookup lookup;
    StandIn *items; /* at most one for each signal */
    size_t count;
    Names tried; /* the names that have been looked up */
} StandIns;

void stand_ins_free(StandIns *stand_ins);

/* Returns the signal that a name is alike to, but only the first time that it is asked. */
size_t stand_ins_try(StandIns *stand_ins, Text name);

/* Adds a stand-in for the signal. If that has had one before, this retires it and returns false. */
bool stand_ins_add(StandIns *stand_ins, size_t signal);

/* Returns false if the signal has never had a stand-in. */
bool stand_ins_retire(StandIns *stand_ins, size_t signal);

#endif

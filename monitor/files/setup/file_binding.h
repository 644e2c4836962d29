/* The binding of a comparison's checks to the channels of its two recordings. It makes a
 * Binding for each side, and then tells each recording which channels to read. */
#ifndef SKORO_SETUP_FILE_BINDING_H
#define SKORO_SETUP_FILE_BINDING_H

#include "channel_match.h"
#include "channel_picks.h"
#include "monitor/binding/check_inputs.h"

/* A check, and the columns from which it gets its values. One thread at a time may use it. */
typedef struct {
    const CheckConfig *config; /* it has no signals if the files lack them all */
    CheckInputs inputs[2];     /* for each side; the FileBinding owns what they point to */
    Names missing; /* the signals that were removed from the check because a file lacks them */
} BoundCheck;

typedef struct FileBinding FileBinding;

/* Removes the signals that a file lacks from the config's checks, selects the channels to read,
 * and sets the triggers. It fails if a formula or a named model input needs a channel that is
 * missing, or if a signal's units do not convert. */
FileBinding *file_binding_create(const FilePair *files, Problem *problem);

void file_binding_destroy(FileBinding *binding);

const ChannelPicks *file_binding_picks(const FileBinding *binding, size_t side);
const BoundCheck *file_binding_check(const FileBinding *binding, size_t check);

/* For each column of a side, whether it is sent on change. Null if none is. */
const bool *file_binding_on_change(const FileBinding *binding, size_t side);

/* Describes the conversions of one side, as in "U from mV to V". */
const Names *file_binding_conversions(const FileBinding *binding, size_t side);

#endif

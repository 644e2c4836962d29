/* Connects checks to the channels of two recordings. */
#ifndef SKORO_SETUP_FILE_BINDING_H
#define SKORO_SETUP_FILE_BINDING_H

#include "channel_match.h"
#include "channel_picks.h"
#include "monitor/binding/check_inputs.h"

/* How one check reads the recordings. It belongs to one thread at a time. */
typedef struct {
    const CheckConfig *config; /* it may be left with no signal */
    CheckInputs inputs[2];     /* their columns are places in a recording's rows */
    Names missing; /* signals that were taken out of the check, since a file lacks them */
} BoundCheck;

typedef struct FileBinding FileBinding;

/* Takes the signals that a file lacks out of the config's checks, selects the channels that are
 * read, and sets the triggers. Null if a formula needs a channel that is not there. */
FileBinding *file_binding_create(const FilePair *inputs, Problem *problem);

/* Takes null. */
void file_binding_destroy(FileBinding *binding);

const ChannelPicks *file_binding_picks(const FileBinding *binding, size_t side);
const BoundCheck *file_binding_check(const FileBinding *binding, size_t check);

/* A check of its own for each of a check's signals. They last as long as the wirings. */
const BoundCheck *file_binding_split(FileBinding *binding, size_t check);

#endif

/* Connects checks to the channels of two recordings. */
#ifndef SKORO_SETUP_FILE_BINDING_H
#define SKORO_SETUP_FILE_BINDING_H

#include "channel_match.h"
#include "monitor/binding/check_inputs.h"
#include "selection.h"

/* How one check reads the recordings. It belongs to one thread at a time. */
typedef struct {
    const CheckConfig *config; /* it may be left with no signal */
    CheckInputs recipes[2];    /* their columns are places in a recording's rows */
    Names missing; /* signals that were taken out of the check, since a file lacks them */
} Wiring;

typedef struct Wirings Wirings;

/* Takes the signals that a file lacks out of the config's checks, selects the channels that are
 * read, and sets the triggers. Null if a formula needs a channel that is not there. */
Wirings *wirings_create(const FilePair *inputs, Problem *problem);

/* Takes null. */
void wirings_destroy(Wirings *wirings);

const Selection *wirings_selection(const Wirings *wirings, size_t side);
const Wiring *wirings_of_check(const Wirings *wirings, size_t check);

/* A check of its own for each of a check's signals. They last as long as the wirings. */
const Wiring *wirings_split(Wirings *wirings, size_t check);

#endif

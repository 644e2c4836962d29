/* Lists the channels of two recordings that no check compares, each with its reason. Results
 * show this list, and --strict makes some of its entries fail. */
#ifndef SKORO_SETUP_LEFT_OUT_H
#define SKORO_SETUP_LEFT_OUT_H

#include "channel_match.h"
#include "monitor/files/input/request.h"

/* A group of one file's channels that are left out for the same reason. */
typedef struct {
    SkoroSide side;
    char *why;
    Names names;
    bool was_asked;       /* the user's options or config leave them out */
    bool fails_if_strict; /* they are signals of the reference that --ignore does not name */
} LeftOutGroup;

/* Zero is a valid empty list. */
typedef struct {
    LeftOutGroup *items;
    size_t count;
} LeftOut;

/* Call it after the checks are chosen, and before the binding removes the signals that a file
 * lacks. */
LeftOut left_out_find(const FilePair *files, const Request *request, const SignalSet *ignored);
void left_out_free(LeftOut *left_out);

#endif

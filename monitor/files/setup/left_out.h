/* The channels of a recording that are not compared, and why. */
#ifndef SKORO_SETUP_LEFT_OUT_H
#define SKORO_SETUP_LEFT_OUT_H

#include "channel_match.h"
#include "monitor/files/input/request.h"

/* Channels of one file, with one reason. */
typedef struct {
    SkoroSide side;
    char *why;
    Names names;
    bool was_asked;    /* the user left them out */
    bool is_unexcused; /* they are signals of the reference, and are not ignored */
} Omitted;

/* Zero is a valid empty one. */
typedef struct {
    Omitted *items;
    size_t count;
} LeftOut;

/* From the checks that are chosen, before those lose the signals that a file lacks. */
LeftOut left_out_find(const FilePair *inputs, const Request *request, const SignalSet *ignored);
void left_out_free(LeftOut *left_out);

#endif

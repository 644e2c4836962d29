/* The signals that a command takes from one file. */
#ifndef SKORO_PICKING_H
#define SKORO_PICKING_H

#include "adapters/recording/file_reader.h"
#include "request.h"

typedef struct {
    Pick *picks;
    Names names; /* in step with those: as they were asked for, or else the channels' own */
} Picking;

/* All its signals unless some are named, less those to ignore. Call picking_free whatever the
 * result. */
bool picking_choose(Picking *picking, const Contents *contents, Typed signals, Typed ignored,
                    Problem *problem);
void picking_free(Picking *picking);

/* The channel for a name, or an error that says why there is none. */
bool picking_find(const Contents *contents, const char *name, size_t *channel, Problem *problem);

/* Tells its time; and unless signals are named, each channel that is none, with the reason. */
void picking_log(const Contents *contents, Typed signals);

/* Just the second part. */
void picking_log_left_out(const Contents *contents, Typed signals);

#endif

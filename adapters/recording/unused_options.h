/* Not every option suits every file: an MDF file has no separator, and a file with dates needs no
 * unit of time. An option often applies to two files, or comes from the config of a live rig, so
 * that is no error. This module adds a warning for whatever a format has not applied. */
#ifndef SKORO_RECORDING_UNUSED_OPTIONS_H
#define SKORO_RECORDING_UNUSED_OPTIONS_H

#include "contents.h"

/* Call it once the format has filled in the contents. It fails only if the file would otherwise get
 * wrong timestamps. */
bool unused_options_report(const ReadOptions *options, Contents *contents, Problem *problem);

#endif

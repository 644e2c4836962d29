/* The format for MATLAB's files, of versions 4, 5 and 7.3. Opening a file checks its framing,
 * starts matio in a child process, and lists the channels by the file's layout (modelica,
 * signal_logs or workspace). Selecting channels loads them whole into memory, and ends the child
 * process. */
#ifndef SKORO_MAT_MAT_H
#define SKORO_MAT_MAT_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_MAT;

#endif

/* Decides which signals of two recordings are compared, and with what tolerances. It starts
 * from the config's checks, or with no config from one check of all common signals, and then
 * applies the command line. */
#ifndef SKORO_SETUP_CHOOSE_CHECKS_H
#define SKORO_SETUP_CHOOSE_CHECKS_H

#include "channel_match.h"
#include "monitor/files/input/request.h"

/* Replaces the config's checks by the chosen ones, expanded. `ignored` gets the signals that
 * --ignore names, and the caller frees it. */
bool choose_checks(const FilePair *files, const Request *request, SignalSet *ignored,
                   Problem *problem);

#endif

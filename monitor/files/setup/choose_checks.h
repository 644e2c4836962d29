/* Chooses the checks for two recordings: which signals are compared, and with what tolerances. */
#ifndef SKORO_SETUP_CHOOSE_CHECKS_H
#define SKORO_SETUP_CHOOSE_CHECKS_H

#include "channel_match.h"
#include "monitor/files/input/request.h"

/* Puts the checks that the request asks for into the config, and tells what it asks to ignore. */
bool choose_checks(const FilePair *inputs, const Request *request, SignalSet *ignored,
                   Problem *problem);

#endif

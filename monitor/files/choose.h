/* Chooses the checks for two recordings: which signals are compared, and with what tolerances. */
#ifndef SKORO_CHOOSE_H
#define SKORO_CHOOSE_H

#include "partners.h"
#include "request.h"

/* Puts the checks that the request asks for into the config, and tells what it asks to ignore. */
bool choose_checks(const FilePair *inputs, const Request *request, SignalSet *ignored,
                   Problem *problem);

#endif

/* Logs a warning for each option or config key of a comparison that turns out to have no effect on
 * these two recordings. The readers warn of the options for reading a file. */
#ifndef SKORO_SETUP_UNUSED_SETTINGS_H
#define SKORO_SETUP_UNUSED_SETTINGS_H

#include "channel_match.h"
#include "monitor/files/input/request.h"

/* Call it when the config has been loaded, before the options are applied to it. */
void unused_settings_log_keys(const Config *config, const Request *request);

/* Call it when the checks have been chosen, before percentages are resolved. */
void unused_settings_log_options(const FilePair *files, const Request *request);

#endif

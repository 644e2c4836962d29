/* libskoro blames the time at which two sides differ most, which means nothing for the levels of
 * states. That time is often the middle of a change that both sides make. These functions correct
 * the blame, so that an alarm names the wrong state. */
#ifndef SKORO_ALARMS_STATE_BLAME_H
#define SKORO_ALARMS_STATE_BLAME_H

#include "monitor/config/check_config.h"

/* After a failed match, this is the first recent time at which a side has a state that the other
 * lacks within the time tolerance. If there is none, it is the blamed time. */
double state_blame_time(const CheckConfig *config, const SkoroMonitor *monitor, SkoroBlame blame);

/* Gives the blame the levels that the sides hold at its time, after any change. */
void state_blame_take_levels(const CheckConfig *config, const SkoroMonitor *monitor,
                             SkoroBlame *blame);

#endif

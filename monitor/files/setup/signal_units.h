/* Decides in which unit a signal is compared, and so in which unit its tolerance counts. That is
 * the reference's unit, unless the signal is named with the system's. A pair of units that cannot
 * be converted is refused. */
#ifndef SKORO_SETUP_SIGNAL_UNITS_H
#define SKORO_SETUP_SIGNAL_UNITS_H

#include "channel_match.h"

/* The unit of each side's channel, and the side whose unit is used. Both are empty if either side
 * has none, or if they are the same. */
typedef struct {
    Text units[2];
    size_t used;
} SignalUnits;

/* `signal` is the name by which the match was found. Both channels must exist. */
bool signal_units_find(const FilePair *files, const char *signal, ChannelMatch match,
                       SignalUnits *found, Problem *problem);

/* The conversion that one side's values need, or zero if they need none. */
UnitConversion signal_units_conversion(const SignalUnits *units, size_t side);

/* The names that are read by formulas which only this side has. Those were written for the file's
 * own units, whereas a formula that both sides share needs the same unit on both. */
Names signal_units_kept(const Config *config, size_t side);

#endif

/* Pairs the channels of two recordings whose names differ only in their unit, such as "U [V]" and
 * "U [mV]". It considers only channels that have no partner of the same name, so a file may hold
 * one quantity in two units. */
#ifndef SKORO_SETUP_UNIT_PARTNERS_H
#define SKORO_SETUP_UNIT_PARTNERS_H

#include "monitor/files/input/recording.h"
#include "monitor/files/input/renaming.h"

/* For each channel of each file, its partner in the other file, or NO_NAME. */
typedef struct {
    size_t *channels[2];
} UnitPartners;

UnitPartners unit_partners_find(Recording *const recordings[2], const SignalNames names[2]);
void unit_partners_free(UnitPartners *partners);

/* Whether the names are alike apart from units that can be converted, which this returns. */
bool names_differ_in_unit(const char *a, const char *b, Text units[2]);

#endif

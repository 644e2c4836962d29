/* Lists the channels of an MDF file when it is opened. It finds each group's time channel, adds the
 * other channels to the contents, and records where each lies in its record. A channel that cannot
 * be compared is left out, with the reason. */
#ifndef SKORO_MDF_CATALOGUE_H
#define SKORO_MDF_CATALOGUE_H

#include "field.h"
#include "group.h"

/* The channel that gives a group's records their time. */
typedef struct {
    bool is_known; /* false if the group has none */
    MdfField field;
    TimeUnit unit;
} MasterChannel;

/* A zeroed catalogue is valid and empty. */
typedef struct {
    MdfGroups groups;
    MasterChannel *masters; /* for each group */
    MdfField *fields;       /* for each channel of the contents */
    ConversionCache conversions;
} MdfCatalogue;

bool mdf_catalogue_read(MdfCatalogue *catalogue, MdfFile *file, const ReadOptions *options,
                        Contents *contents, Problem *problem);
void mdf_catalogue_free(MdfCatalogue *catalogue);

#endif

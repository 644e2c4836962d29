/* Lists the channels of an MDF file, and says which can be compared. */
#ifndef SKORO_MDF_CATALOGUE_H
#define SKORO_MDF_CATALOGUE_H

#include "field.h"
#include "group.h"

/* Where a group's records get their time. */
typedef struct {
    bool is_known;
    MdfField field;
    TimeUnit unit;
} MasterChannel;

/* Zero is a valid empty one. */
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

/* Applies the conversion (CC) blocks of an MDF file, which turn a channel's raw numbers into
 * physical values or into states. A conversion is read when the channels are listed, prepared if
 * its channel is picked, and then applied to each sample. */
#ifndef SKORO_MDF_CONVERSION_H
#define SKORO_MDF_CONVERSION_H

#include "adapters/base/names.h"
#include "block.h"

/* A null conversion is the identity, and every function accepts it. */
typedef struct Conversion Conversion;

/* Channels share conversions, so each is read only once. A zeroed cache is valid and empty. */
typedef struct {
    Names links; /* in hexadecimal, one for each item */
    Conversion **items;
} ConversionCache;

/* The cache owns the result. The link 0 gives the identity. */
bool conversion_cache_get(ConversionCache *cache, MdfFile *file, uint64_t link, Conversion **found,
                          Problem *problem);
void conversion_cache_free(ConversionCache *cache);

/* Returns why the conversion cannot be applied, or null if it can. */
const char *conversion_flaw(const Conversion *conversion);

/* Returns the link to the text of its unit, or 0. */
uint64_t conversion_unit(const Conversion *conversion);

/* Whether the conversion names a channel's ordinary values, and not just a few error codes. */
bool conversion_names_states(const Conversion *conversion);

/* Compiles the formula, or reads the names of the states. Call it before conversion_apply. */
bool conversion_prepare(Conversion *conversion, MdfFile *file, Problem *problem);

typedef struct {
    bool is_integer; /* the raw value is, so a range includes its upper end */
    bool as_states;  /* a value that has a name is returned as that state */
} ConversionMode;

double conversion_apply(const Conversion *conversion, double raw, ConversionMode mode);

#endif

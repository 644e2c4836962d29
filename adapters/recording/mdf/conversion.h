/* From the raw numbers of an MDF channel to physical values, or to states. */
#ifndef SKORO_MDF_CONVERSION_H
#define SKORO_MDF_CONVERSION_H

#include "adapters/base/names.h"
#include "block.h"

/* Null stands for the identity. */
typedef struct Conversion Conversion;

/* Channels share conversions, so each is read once. Zero is a valid empty one. */
typedef struct {
    Names links;
    Conversion **items;
} ConversionCache;

/* The link may be 0. */
bool conversion_cache_get(ConversionCache *cache, MdfFile *file, uint64_t link, Conversion **found,
                          Problem *problem);
void conversion_cache_free(ConversionCache *cache);

/* Why it cannot be applied, or null. */
const char *conversion_flaw(const Conversion *conversion);

/* A link to a text, or 0. */
uint64_t conversion_unit(const Conversion *conversion);

/* It names all its numbers, and not just a few that stand for errors. */
bool conversion_names_states(const Conversion *conversion);

/* Before it is applied. */
bool conversion_prepare(Conversion *conversion, MdfFile *file, Problem *problem);

/* A range includes its upper end only for integers. */
typedef struct {
    bool is_integer, as_states;
} ConversionMode;

double conversion_apply(const Conversion *conversion, double raw, ConversionMode mode);

#endif

/* An FMU's enumeration, or an MDF channel with named values, can be read as codes or as names. A
 * check may need the codes, to compare them with the other side's numbers, while a formula such as
 * mode == "RUN" needs the names. So such formulas get a column of their own. */
#ifndef SKORO_BINDING_NAME_COLUMNS_H
#define SKORO_BINDING_NAME_COLUMNS_H

#include "adapters/recording/format.h"
#include "binding.h"

/* Call it once, after binding_init. `picks` is an allocated array with one pick for each column,
 * and grows with the binding's width. `model_inputs` is as for binding_init. */
void binding_add_name_columns(Binding *binding, const ModelInputs *model_inputs,
                              const Contents *contents, ChannelPick **picks);

#endif

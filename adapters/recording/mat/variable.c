#include "variable.h"

const Variable *variable_field(const Variable *variable, const char *name)
{
    for (size_t k = 0; variable_holds(variable, VARIABLE_STRUCT) && k < variable->part_count; k++) {
        if (strcmp(variable_part(variable, k)->name, name) == 0)
            return variable_part(variable, k);
    }
    return NULL;
}

bool variable_is_vector(const Variable *variable)
{
    size_t size = variable_holds(variable, VARIABLE_NUMBERS) ? variable_size(variable) : 0;
    return size > 1 &&
           (variable->rows == size || variable->columns == size || variable->pages == size);
}

const Variable *variable_element(const Variable *variable, size_t place)
{
    if (variable_holds(variable, VARIABLE_STRUCT))
        return place == 0 ? variable : NULL;
    return variable_holds(variable, VARIABLE_LIST) && place < variable->part_count
               ? variable_part(variable, place)
               : NULL;
}

#include "stand_ins.h"

#include "adapters/base/memory.h"

/* This bounds the memory and the time that a sender of ever new names can take. */
enum { MAX_TRIED = 2048 };

void stand_ins_free(StandIns *stand_ins)
{
    free(stand_ins->items);
    names_free(&stand_ins->tried);
}

size_t stand_ins_try(StandIns *stand_ins, Text name)
{
    Names *tried = &stand_ins->tried;
    if (!stand_ins->lookup.find || tried->count == MAX_TRIED ||
        names_find(tried, name) != NO_NAME || !text_is_printable(name))
        return NO_NAME;
    names_add(tried, name);
    return stand_ins->lookup.find(stand_ins->lookup.context, name);
}

bool stand_ins_add(StandIns *stand_ins, size_t signal)
{
    if (stand_ins_retire(stand_ins, signal))
        return false;
    stand_ins->items = grow(stand_ins->items, stand_ins->count, sizeof(StandIn));
    stand_ins->items[stand_ins->count++] = (StandIn){signal, false};
    return true;
}

bool stand_ins_retire(StandIns *stand_ins, size_t signal)
{
    for (size_t k = 0; k < stand_ins->count; k++) {
        if (stand_ins->items[k].signal == signal)
            return stand_ins->items[k].is_retired = true;
    }
    return false;
}

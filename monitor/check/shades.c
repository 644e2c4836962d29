#include "shades.h"

#include <string.h>

#include "adapters/base/memory.h"

enum { MOST_SHADES = 4096 };

/* Times that are shifted to and fro are not exact. */
static const double ROUNDING = 1e-9;

static void merge_first_half(Shades *shades)
{
    size_t half = shades->count / 2;
    shades->items[half].span.from = shades->items[0].span.from;
    memmove(shades->items, shades->items + half, (shades->count - half) * sizeof *shades->items);
    shades->count -= half;
}

void shades_add(Shades *shades, Shade shade)
{
    if (!(shade.span.until - shade.span.from > ROUNDING))
        return;
    for (; shades->count > 0; shades->count--) {
        Shade *last = &shades->items[shades->count - 1];
        if (last->span.until < shade.span.from - ROUNDING)
            break;
        if (last->is_lost != shade.is_lost && last->span.from < shade.span.from) {
            last->span.until = shade.span.from;
            break;
        }
        shade.span = (Span){fmin(last->span.from, shade.span.from),
                            fmax(last->span.until, shade.span.until)};
    }
    if (shades->count == MOST_SHADES)
        merge_first_half(shades);
    shades->items = reallocate(shades->items, shades->count + 1, sizeof shade);
    shades->items[shades->count++] = shade;
}

void shades_add_all(Shades *shades, const Shades *others, Span span)
{
    for (size_t k = 0; k < others->count; k++) {
        Shade shade = others->items[k];
        if (shade.span.until >= span.from && shade.span.from <= span.until)
            shades_add(shades, shade);
    }
}

void shades_free(Shades *shades)
{
    free(shades->items);
    *shades = (Shades){0};
}

#include "names.h"

#include <jansson.h>

#include "memory.h"

size_t names_find(const Names *names, Text name)
{
    const json_t *index = json_object_getn(names->lookup, name.data, name.size);
    return index ? (size_t)json_integer_value(index) : NO_NAME;
}

size_t names_add(Names *names, Text name)
{
    /* The stored copy ends at the first NUL, so the key must end there too. */
    name.size = strnlen(name.data, name.size);
    size_t index = names_find(names, name);
    if (index != NO_NAME)
        return index;
    if (!names->lookup)
        names->lookup = json_object();
    json_object_setn_new_nocheck(names->lookup, name.data, name.size,
                                 json_integer((json_int_t)names->count));
    names->items = grow(names->items, names->count, sizeof *names->items);
    names->items[names->count] = text_copy(name);
    return names->count++;
}

void names_remove(Names *names, size_t index)
{
    char *removed = names->items[index];
    names->items[index] = names->items[--names->count];
    json_integer_set(json_object_get(names->lookup, names->items[index]), (json_int_t)index);
    json_object_del(names->lookup, removed);
    free(removed);
}

void names_free(Names *names)
{
    for (size_t k = 0; k < names->count; k++)
        free(names->items[k]);
    free(names->items);
    json_decref(names->lookup);
    *names = (Names){0};
}

NameListing names_listing(const Names *names)
{
    NameListing listing = {"none"};
    size_t size = 0, room = sizeof listing.text - sizeof(Excerpt) - sizeof " and 1000000 more",
           shown = 0;
    for (; shown < names->count && size < room; shown++) {
        size += (size_t)snprintf(listing.text + size, sizeof listing.text - size, "%s%s",
                                 shown > 0 ? ", " : "",
                                 text_excerpt(text_of(names->items[shown])).text);
    }
    if (shown < names->count)
        snprintf(listing.text + size, sizeof listing.text - size, " and %zu more",
                 names->count - shown);
    return listing;
}

#include "assets.h"

#include <string.h>

const Asset *asset_named(const char *name)
{
    for (const Asset *asset = ASSETS; asset->name; asset++) {
        if (strcmp(asset->name, name) == 0)
            return asset;
    }
    return NULL;
}

const char *asset_content_type(const Asset *asset)
{
    const char *ending = strrchr(asset->name, '.');
    if (strcmp(ending, ".html") == 0)
        return "text/html; charset=utf-8";
    return strcmp(ending, ".css") == 0 ? "text/css; charset=utf-8"
                                       : "text/javascript; charset=utf-8";
}

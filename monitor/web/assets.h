/* The page's files and the plotting library, embedded when the program is built. */
#ifndef SKORO_ASSETS_H
#define SKORO_ASSETS_H

typedef struct {
    const char *name, *text;
} Asset;

/* Ends with one that has no name. */
extern const Asset ASSETS[];

/* Null if there is none. */
const Asset *asset_named(const char *name);
const char *asset_content_type(const Asset *asset);

#endif

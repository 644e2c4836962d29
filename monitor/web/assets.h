/* The files of monitor/web/page and the plotting library. The build embeds them in the program, so
 * that the dashboard and reports work offline. */
#ifndef SKORO_ASSETS_H
#define SKORO_ASSETS_H

typedef struct {
    const char *name, *text;
} Asset;

/* The last entry has a null name. */
extern const Asset ASSETS[];

/* Returns null if there is no such file. */
const Asset *asset_named(const char *name);
const char *asset_content_type(const Asset *asset);

#endif

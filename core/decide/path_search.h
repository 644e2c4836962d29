/* Searches for the lowest path that gets past a given line, among those that are no lower than a
 * given path. Low means that the path crosses each line of one side on an early segment of the
 * other. The search moves crossings only as far as it must. It therefore follows the outline of an
 * obstacle, where the sweep would cover an area. */
#ifndef SKORO_DECIDE_PATH_SEARCH_H
#define SKORO_DECIDE_PATH_SEARCH_H

#include "path.h"
#include "scan.h"

typedef enum { SEARCHING, FOUND, IMPOSSIBLE } SearchStatus;

/* A search moves the path's crossings of the lines of `side` to later segments of the other side.
 * The entries before `line` form a valid path. From `line` on, each entry is a lower bound for any
 * path that this search can find. */
typedef struct {
    Path *path; /* the search changes only the entries of `side` */
    Scanner scanner;
    SkoroSide side;
    Index line;        /* the vertex of `side` whose line is to be crossed next */
    Index target;      /* the search succeeds when it has crossed this line */
    Index first_moved; /* the first line whose crossing has changed */
    Index last;        /* the other side's newest vertex */
    bool may_end;      /* reaching the line of `last` is a success too */
    SearchStatus status;
    Index furthest;       /* the last line that it has come to */
    DiagramPosition head; /* once the path is FOUND */
} PathSearch;

/* Searches on from the current line, for at least one step and about this many tests. Returns the
 * number that it has made. */
size_t path_search_run(PathSearch *search, size_t tests);

/* Goes on from the current line, which the path has crossed at `fraction` of its segment. */
void path_search_resume(PathSearch *search, double fraction);

#endif

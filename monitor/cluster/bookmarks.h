/* For each rig of a partition, the place in the stream of samples from which a successor must
 * replay it, and a memo of where its streams stood there. A bookmark moves on once the rig's checks
 * need nothing from before the next; or else before the servers drop what follows it. */
#ifndef SKORO_BOOKMARKS_H
#define SKORO_BOOKMARKS_H

#include "monitor/live/fleet.h"
#include "stream_clock.h"

typedef struct Bookmarks Bookmarks;

/* `start` is the last message that is none of its business. */
Bookmarks *bookmarks_create(const Config *config, Fleet *part, uint64_t start);
void bookmarks_destroy(Bookmarks *bookmarks);

/* Read it only into one that is new. Its rigs then wait to be restored. */
void bookmarks_memo(Bookmarks *bookmarks, Memo *memo);

/* The first message that any rig needs, or `otherwise` if that is earlier. */
uint64_t bookmarks_first(const Bookmarks *bookmarks, uint64_t otherwise);

/* Adds to the fleet each rig that needs message `seq`. False if a memo is damaged.
 */
bool bookmarks_restore(Bookmarks *bookmarks, uint64_t seq, double now);

/* Whether it has the rig, and that does not wait to be restored. */
bool bookmarks_has(const Bookmarks *bookmarks, Text rig);

/* The fleet has got this rig with the message at `place`. */
void bookmarks_add(Bookmarks *bookmarks, Text rig, Place place);
void bookmarks_remove(Bookmarks *bookmarks, Text rig);

/* Whether the rig needs a message up to `seq`. */
bool bookmarks_need(const Bookmarks *bookmarks, Text rig, uint64_t seq);

/* The stream has begun again at `place`, and has nothing that a bookmark points to. */
void bookmarks_count_anew(Bookmarks *bookmarks, Place place);

/* Every rig, in the order of the memo. */
const Names *bookmarks_rigs(const Bookmarks *bookmarks);

/* Call it this often, just before the message at `place` is taken. */
double bookmarks_interval(const Config *config);
void bookmarks_tend(Bookmarks *bookmarks, Place place, double now);

#endif

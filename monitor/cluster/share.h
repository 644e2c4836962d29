/* One partition's rigs, in the hands of this member. It goes on from a predecessor's memo: it
 * replays in silence what that had decided, takes over its alarms, and then gives events itself.
 * Like the fleet, it has no socket or thread, and its clock is in the messages. */
#ifndef SKORO_SHARE_H
#define SKORO_SHARE_H

#include "event_log.h"
#include "monitor/live/router.h"
#include "stream_clock.h"

typedef struct Share Share;

/* All that it points to must outlive the share. */
typedef struct {
    const Config *config;
    Fleet *whole;
    Router *router;
    CheckListener listener; /* hears all but the alarms */
    EventLog *log;
    void (*forget)(void *context, const char *rig); /* with the listener's context; may be null */
} ShareSetup;

/* `decided` is the last message that the memo accounts for. The memo may be empty. */
Share *share_create(const ShareSetup *setup, Place decided, Text memo);

/* Takes null. */
void share_destroy(Share *share);

/* The last message that it has had, or does not need. */
uint64_t share_position(const Share *share);

/* What its successor is to be given as `decided`. */
Place share_place(const Share *share);

/* How often, by the stream's time, share_pass must come at the least. Two times in one such step
 * give the same number. */
double share_step_of(const Config *config, double time);

/* These take messages in their order, and pass over those that it has had. Neither may be called
 * while the fleet is behind. The first is for a message that is another's, or no sample. */
void share_pass(Share *share, Place place);
void share_take(Share *share, Place place, const Message *message, const bool sides[2], Text rig);

/* The servers no longer have the messages before this one, which is not the next. */
void share_lose_before(Share *share, Place place);

/* Lets the checks that are behind use what has been granted. */
void share_resume(Share *share);

/* No message will follow, so the incidents that wait for their aftermath are given out. */
void share_settle(Share *share);

/* Whether the replay is over. Only then are its rigs in the whole fleet, and can it write a memo.
 */
bool share_is_live(const Share *share);

/* Whether its rigs or bookmarks have changed since its last memo. */
bool share_has_changed(const Share *share);

/* Not while the fleet is behind. */
void share_write_memo(Share *share, Buffer *written);

/* The servers have that memo now. */
void share_note_stored(Share *share);

/* Whether the rig may be shown as ok. Not while no successor would know of it, nor while it may be
 * silent only because the servers were away. */
bool share_vouches_for(const Share *share, const char *rig);

/* On the clock of its checks; NaN at first. */
double share_now(const Share *share);

#endif

#include "bookmarks.h"

#include "adapters/base/memory.h"

/* A bookmark is in use for as long again as it waited for its turn. So what follows it stays on the
 * servers for a third of `keep` after its owner's death, at the least. */
static const double WAITS_IN_KEEP = 4, INTERVALS_IN_KEEP = 16;

static const double LEAST_INTERVAL = 0.05, LONGEST_INTERVAL = 5;

typedef struct {
    Place place; /* of the first message to replay */
    Buffer memo; /* empty if that message is the first of its rig or stream */
    uint64_t run;
    double time; /* how far a shared stream had got; no record has these */
} Bookmark;

typedef struct {
    Bookmark in_use, next; /* the second has a seq of 0 until it is taken */
    Milestone *milestones; /* of each check, at the second */
    bool is_waiting;       /* to be restored */
} RigMarks;

struct Bookmarks {
    const Config *config;
    Fleet *fleet;
    Names names; /* in step with `rigs` */
    RigMarks *rigs;
    uint64_t next_restored; /* the earliest seq of those that wait; or UINT64_MAX */

    Stream *shared;         /* that all rigs hear; or null */
    Bookmark *shared_marks; /* the first is in use */
    size_t shared_count;
    bool is_shared_waiting;
};

static double longest_horizon(const Config *config)
{
    double horizon = 0;
    for (size_t k = 0; k < config->checks.count; k++)
        horizon = fmax(horizon, config->checks.items[k].horizon);
    return horizon;
}

double bookmarks_interval(const Config *config)
{
    double most = fmin(LONGEST_INTERVAL, config->cluster.keep / INTERVALS_IN_KEEP);
    return fmax(LEAST_INTERVAL, fmin(most, longest_horizon(config) / 2));
}

Bookmarks *bookmarks_create(const Config *config, Fleet *part, uint64_t start)
{
    Bookmarks *bookmarks = allocate(1, sizeof *bookmarks);
    *bookmarks = (Bookmarks){config, part, .next_restored = UINT64_MAX};
    for (SkoroSide side = 0; side < 2 && !bookmarks->shared; side++)
        bookmarks->shared = fleet_stream(part, side, (Text){0}, NAN);
    bookmarks->shared_marks = duplicate(&(Bookmark){.place.seq = start + 1}, 1, sizeof(Bookmark));
    bookmarks->shared_count = 1;
    return bookmarks;
}

static void rig_marks_free(RigMarks *marks)
{
    buffer_free(&marks->in_use.memo);
    buffer_free(&marks->next.memo);
    free(marks->milestones);
}

void bookmarks_destroy(Bookmarks *bookmarks)
{
    for (size_t k = 0; k < bookmarks->names.count; k++)
        rig_marks_free(&bookmarks->rigs[k]);
    for (size_t k = 0; k < bookmarks->shared_count; k++)
        buffer_free(&bookmarks->shared_marks[k].memo);
    names_free(&bookmarks->names);
    free(bookmarks->rigs);
    free(bookmarks->shared_marks);
    free(bookmarks);
}

static RigMarks new_marks(const Bookmarks *bookmarks, Place place)
{
    return (RigMarks){.in_use.place = place,
                      .milestones = allocate(bookmarks->config->checks.count, sizeof(Milestone))};
}

void bookmarks_add(Bookmarks *bookmarks, Text rig, Place place)
{
    size_t index = names_add(&bookmarks->names, rig);
    bookmarks->rigs = reallocate(bookmarks->rigs, index + 1, sizeof *bookmarks->rigs);
    bookmarks->rigs[index] = new_marks(bookmarks, place);
}

void bookmarks_remove(Bookmarks *bookmarks, Text rig)
{
    size_t index = names_find(&bookmarks->names, rig);
    rig_marks_free(&bookmarks->rigs[index]);
    names_remove(&bookmarks->names, index);
    bookmarks->rigs[index] = bookmarks->rigs[bookmarks->names.count];
}

bool bookmarks_has(const Bookmarks *bookmarks, Text rig)
{
    size_t index = names_find(&bookmarks->names, rig);
    return index != NO_NAME && !bookmarks->rigs[index].is_waiting;
}

bool bookmarks_need(const Bookmarks *bookmarks, Text rig, uint64_t seq)
{
    return bookmarks->rigs[names_find(&bookmarks->names, rig)].in_use.place.seq <= seq ||
           (bookmarks->shared && bookmarks->shared_marks[0].place.seq <= seq);
}

void bookmarks_count_anew(Bookmarks *bookmarks, Place place)
{
    for (RigMarks *marks = bookmarks->rigs; marks < bookmarks->rigs + bookmarks->names.count;
         marks++) {
        marks->in_use.place = place;
        buffer_free(&marks->next.memo);
        marks->next = (Bookmark){0};
    }
    for (size_t k = 0; k < bookmarks->shared_count; k++)
        bookmarks->shared_marks[k].place = place;
}

const Names *bookmarks_rigs(const Bookmarks *bookmarks)
{
    return &bookmarks->names;
}

static void bookmark_memo(Bookmark *bookmark, Memo *memo)
{
    Text text = {bookmark->memo.data, bookmark->memo.size};
    memo_count(memo, &bookmark->place.seq);
    memo_real(memo, &bookmark->place.time);
    memo_text(memo, &text);
    if (memo_is_read(memo) && text.size > 0)
        buffer_add(&bookmark->memo, text.data, text.size);
}

void bookmarks_memo(Bookmarks *bookmarks, Memo *memo)
{
    bookmark_memo(bookmarks->shared_marks, memo);
    memo_names(memo, &bookmarks->names);
    if (memo_is_read(memo)) {
        bookmarks->rigs = allocate(bookmarks->names.count, sizeof *bookmarks->rigs);
        for (size_t k = 0; k < bookmarks->names.count; k++) {
            bookmarks->rigs[k] = new_marks(bookmarks, (Place){0});
            bookmarks->rigs[k].is_waiting = true;
        }
        bookmarks->is_shared_waiting = bookmarks->shared != NULL;
        bookmarks->next_restored = 0;
    }
    for (size_t k = 0; k < bookmarks->names.count; k++)
        bookmark_memo(&bookmarks->rigs[k].in_use, memo);
}

/* `otherwise`, if that is earlier than every rig's. */
static uint64_t first_of_rigs(const Bookmarks *bookmarks, uint64_t otherwise)
{
    for (size_t k = 0; k < bookmarks->names.count; k++) {
        uint64_t seq = bookmarks->rigs[k].in_use.place.seq;
        otherwise = seq < otherwise ? seq : otherwise;
    }
    return otherwise;
}

uint64_t bookmarks_first(const Bookmarks *bookmarks, uint64_t otherwise)
{
    uint64_t shared = bookmarks->shared ? bookmarks->shared_marks[0].place.seq : UINT64_MAX;
    return first_of_rigs(bookmarks, shared < otherwise ? shared : otherwise);
}

static Memo memo_of(const Bookmark *bookmark, double now)
{
    return (Memo){.unread = {buffer_text(&bookmark->memo), bookmark->memo.size}, .now = now};
}

static bool restore_rig(Bookmarks *bookmarks, const char *name, const Bookmark *bookmark,
                        double now)
{
    Memo memo = memo_of(bookmark, now);
    bool has_memo = memo.unread.size > 0;
    Rig *rig = fleet_add(bookmarks->fleet, text_of(name), name[0] != '\0' ? now : NAN,
                         has_memo ? &memo : NULL);
    /* The memo was written just after a watch, from which the ledger ages what comes next. */
    if (rig && has_memo)
        rig_watch(rig, now, NAN);
    return rig && !memo.is_damaged;
}

bool bookmarks_restore(Bookmarks *bookmarks, uint64_t seq, double now)
{
    if (seq < bookmarks->next_restored)
        return true;
    Memo memo = memo_of(bookmarks->shared_marks, now);
    if (bookmarks->is_shared_waiting && memo.unread.size > 0)
        stream_memo(bookmarks->shared, &memo);
    bookmarks->is_shared_waiting = false;
    bookmarks->next_restored = UINT64_MAX;
    bool is_sound = !memo.is_damaged;
    for (size_t k = 0; k < bookmarks->names.count; k++) {
        RigMarks *marks = &bookmarks->rigs[k];
        uint64_t first = marks->in_use.place.seq;
        if (marks->is_waiting && first <= seq) {
            is_sound &= restore_rig(bookmarks, bookmarks->names.items[k], &marks->in_use, now);
            marks->is_waiting = false;
        } else if (marks->is_waiting && first < bookmarks->next_restored) {
            bookmarks->next_restored = first;
        }
    }
    return is_sound;
}

static bool is_overdue(const Bookmarks *bookmarks, const Bookmark *bookmark, double time)
{
    return time - bookmark->place.time >= bookmarks->config->cluster.keep / WAITS_IN_KEEP;
}

static bool has_passed_next(const Bookmarks *bookmarks, const RigMarks *marks, const Rig *rig)
{
    for (size_t k = 0; k < bookmarks->config->checks.count; k++) {
        if (!check_has_passed(rig_check(rig, k), &marks->milestones[k]))
            return false;
    }
    return true;
}

static void tend_rig(const Bookmarks *bookmarks, RigMarks *marks, Rig *rig, Place place, double now)
{
    if (marks->next.place.seq > 0) {
        if (!has_passed_next(bookmarks, marks, rig) &&
            !is_overdue(bookmarks, &marks->next, place.time))
            return;
        buffer_free(&marks->in_use.memo);
        marks->in_use = marks->next;
        marks->next = (Bookmark){0};
    }
    if (rig_is_in_doubt(rig) && !is_overdue(bookmarks, &marks->in_use, place.time))
        return;
    marks->next.place = place;
    rig_write_memo(rig, &(Memo){&marks->next.memo, .now = now});
    for (size_t k = 0; k < bookmarks->config->checks.count; k++)
        marks->milestones[k] = check_milestone(rig_check(rig, k));
}

/* A rig gets the last horizon of a shared stream's run when it joins, and so when it is restored.
 */
static bool may_drop_first_shared(const Bookmarks *bookmarks, Place place)
{
    const Bookmark *second = bookmarks->shared_marks + 1,
                   *end = bookmarks->shared_marks + bookmarks->shared_count, *after = second;
    uint64_t first_joining = first_of_rigs(bookmarks, place.seq);
    while (after < end && after->place.seq <= first_joining)
        after++;
    return after > second && (second->run == 0 || second->run < after[-1].run ||
                              second->time + longest_horizon(bookmarks->config) <= after[-1].time ||
                              is_overdue(bookmarks, second, place.time));
}

static void tend_shared(Bookmarks *bookmarks, Place place, double now)
{
    const Timeline *timeline = stream_timeline(bookmarks->shared);
    if (isnan(timeline_doubting_since(timeline)) ||
        is_overdue(bookmarks, &bookmarks->shared_marks[bookmarks->shared_count - 1], place.time)) {
        bookmarks->shared_marks =
            reallocate(bookmarks->shared_marks, bookmarks->shared_count + 1, sizeof(Bookmark));
        Bookmark *added = &bookmarks->shared_marks[bookmarks->shared_count++];
        *added = (Bookmark){place, {0}, timeline_hearing(timeline)->runs, timeline_front(timeline)};
        stream_memo(bookmarks->shared, &(Memo){&added->memo, .now = now});
    }
    for (Bookmark *marks = bookmarks->shared_marks; may_drop_first_shared(bookmarks, place);) {
        buffer_free(&marks->memo);
        memmove(marks, marks + 1, --bookmarks->shared_count * sizeof *marks);
    }
}

void bookmarks_tend(Bookmarks *bookmarks, Place place, double now)
{
    for (size_t k = 0; k < bookmarks->names.count; k++)
        tend_rig(bookmarks, &bookmarks->rigs[k],
                 fleet_find(bookmarks->fleet, bookmarks->names.items[k]), place, now);
    if (bookmarks->shared)
        tend_shared(bookmarks, place, now);
}

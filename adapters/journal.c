#include "journal.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/base/text.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "event.h"

enum { MAX_UNWRITTEN_BYTES = 8 << 20, MAX_LINE_LENGTH = 1 << 16 };

/* The journal may be rotated at any time, even while no monitor runs. So a state file beside it
 * always holds the events that a restart needs: the open alarms and the latest event. */
static const char STATE_FILE_SUFFIX[] = ".state";

struct Journal {
    char *path;
    int descriptor;
    Buffer unwritten;
    json_t *open;    /* the events of the alarms that are raised and not cleared */
    json_t *latest;  /* the event with the highest seq */
    Problem trouble; /* empty unless writing fails */
    LogLimit log_limit;
};

json_t *journal_open_alarms(const Journal *journal)
{
    json_t *alarms = json_array();
    for (void *entry = json_object_iter(journal->open); entry;
         entry = json_object_iter_next(journal->open, entry))
        json_array_append(alarms, json_object_iter_value(entry));
    return alarms;
}

const char *journal_trouble(const Journal *journal)
{
    return journal->trouble.text[0] != '\0' ? journal->trouble.text : NULL;
}

int64_t journal_last_seq(const Journal *journal)
{
    return json_integer_value(json_object_get(journal->latest, "seq"));
}

static void track_event(Journal *journal, json_t *event)
{
    event_track_open(journal->open, event);
    if (json_number_at(event, "seq") >= (double)journal_last_seq(journal)) {
        json_decref(journal->latest);
        journal->latest = json_incref(event);
    }
}

/* The part of a file that is worth keeping: all of it, unless its last line is torn. */
typedef struct {
    off_t size;
    bool lacks_line_end;
} IntactPart;

static bool recover_line(Journal *journal, const char *path, size_t number, const char *line,
                         Problem *problem)
{
    json_t *event = json_loads(line, 0, NULL);
    bool is_event = json_is_integer(json_object_get(event, "seq")) &&
                    json_text_at(event, "state") && json_text_at(event, "check");
    double version = json_number_at(event, "version");
    if (is_event) {
        json_object_del(event, "version");
        track_event(journal, event);
    }
    json_decref(event);
    if (version > JOURNAL_VERSION)
        return FAIL(
            problem,
            "%s:%zu: it has format version %g, from a newer skoro; upgrade, or move the file away",
            path, number, version);
    if (is_event || line[strspn(line, "\r\n")] == '\0')
        return true;
    if (!journal->latest && !text_starts_with(text_of(line), text_of("{")))
        return FAIL(problem, "%s:%zu: this is not a journal; name another file", path, number);
    log_line("%s:%zu: this line is torn or damaged, and was skipped", path, number);
    return true;
}

static bool recover(Journal *journal, const char *path, IntactPart *intact, Problem *problem)
{
    *intact = (IntactPart){0};
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return true;
    char *line = NULL;
    size_t capacity = 0, number = 0;
    bool is_recovered = true;
    for (ssize_t size = 0; is_recovered && (size = getline(&line, &capacity, file)) > 0;) {
        const json_t *latest = journal->latest;
        is_recovered = recover_line(journal, path, ++number, line, problem);
        bool is_torn =
            line[size - 1] != '\n' && journal->latest == latest && size < MAX_LINE_LENGTH;
        if (!is_torn)
            *intact = (IntactPart){intact->size + size, line[size - 1] != '\n'};
    }
    if (is_recovered && ferror(file))
        is_recovered = FAIL(problem, "%s: cannot read it: %s", path, strerror(errno));
    free(line);
    fclose(file);
    return is_recovered;
}

/* A new file survives a power cut only once its directory is synced. */
static void sync_directory(const char *path)
{
    char *copy = string_copy(path);
    int directory = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
    free(copy);
}

static bool open_file(Journal *journal, Problem *problem)
{
    journal->descriptor = open(journal->path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0644);
    if (journal->descriptor < 0)
        return FAIL(problem, "%s: cannot open the journal: %s", journal->path, strerror(errno));
    if (flock(journal->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(journal->descriptor);
        journal->descriptor = -1;
        return FAIL(problem, "%s: another monitor writes this journal; give each its own",
                    journal->path);
    }
    sync_directory(journal->path);
    return true;
}

static void add_line(Buffer *lines, json_t *event)
{
    json_t *line = json_pack("{si}", "version", JOURNAL_VERSION);
    json_object_update(line, event);
    json_write(line, lines);
    buffer_add_text(lines, "\n");
    json_decref(line);
}

static bool write_lines(int descriptor, const Buffer *lines, bool syncs)
{
    for (size_t done = 0; done < lines->size;) {
        ssize_t size = write(descriptor, lines->data + done, lines->size - done);
        if (size < 0 && errno != EINTR)
            return false;
        done += size > 0 ? (size_t)size : 0;
    }
    return !syncs || fdatasync(descriptor) == 0 || errno == EINVAL;
}

/* Replaces the state file atomically. The journal itself survives a power cut, so the state file
 * needs a sync only when the journal is closed or reopened. */
static void write_state_file(Journal *journal, bool syncs)
{
    struct stat status;
    if (!journal->latest || fstat(journal->descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    Buffer lines = {0};
    for (void *entry = json_object_iter(journal->open); entry;
         entry = json_object_iter_next(journal->open, entry))
        add_line(&lines, json_object_iter_value(entry));
    add_line(&lines, journal->latest);
    char *path = string_print("%s%s", journal->path, STATE_FILE_SUFFIX),
         *temporary_path = string_print("%s.new", path);
    int file = open(temporary_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
    if (file < 0 || !write_lines(file, &lines, syncs) || rename(temporary_path, path) != 0)
        log_limited(&journal->log_limit, clock_now(),
                    "%s: cannot write it: %s; after a rotation, seq may start again", path,
                    strerror(errno));
    if (file >= 0)
        close(file);
    free(path);
    free(temporary_path);
    buffer_free(&lines);
}

static void destroy(Journal *journal)
{
    if (journal->descriptor >= 0)
        close(journal->descriptor);
    free(journal->path);
    buffer_free(&journal->unwritten);
    json_decref(journal->open);
    json_decref(journal->latest);
    free(journal);
}

Journal *journal_open(const char *path, Problem *problem)
{
    Journal *journal = allocate(1, sizeof *journal);
    *journal = (Journal){.path = string_copy(path), .descriptor = -1, .open = json_object()};
    char *state_path = string_print("%s%s", path, STATE_FILE_SUFFIX);
    IntactPart intact;
    bool is_open = open_file(journal, problem) && recover(journal, state_path, &intact, problem) &&
                   recover(journal, path, &intact, problem);
    free(state_path);
    if (!is_open) {
        destroy(journal);
        return NULL;
    }
    /* A torn line was never synced, so no subscriber saw it. */
    bool is_torn = lseek(journal->descriptor, 0, SEEK_END) > intact.size;
    if (intact.lacks_line_end || (is_torn && ftruncate(journal->descriptor, intact.size) != 0))
        buffer_add_text(&journal->unwritten, "\n");
    write_state_file(journal, false);
    return journal;
}

void journal_add(Journal *journal, json_t *event)
{
    track_event(journal, event);
    if (journal->unwritten.size < MAX_UNWRITTEN_BYTES)
        add_line(&journal->unwritten, event);
    else
        log_limited(&journal->log_limit, clock_now(),
                    "%s: too many events are waiting to be written, so one was dropped",
                    journal->path);
}

static bool write_unwritten(Journal *journal, Problem *problem)
{
    if (journal->descriptor < 0 && !open_file(journal, problem))
        return false;
    off_t size = lseek(journal->descriptor, 0, SEEK_END);
    if (write_lines(journal->descriptor, &journal->unwritten, true)) {
        buffer_clear(&journal->unwritten);
        return true;
    }
    problem_set(problem, "%s: cannot write the journal: %s", journal->path, strerror(errno));
    /* Remove a partly written line, which would corrupt the next line too. */
    if (lseek(journal->descriptor, 0, SEEK_END) > size && ftruncate(journal->descriptor, size) != 0)
        problem_set(problem, "%s, and its last line is torn", problem->text);
    return false;
}

void journal_sync(Journal *journal)
{
    if (journal->unwritten.size == 0)
        return;
    bool was_failing = journal->trouble.text[0] != '\0';
    if (write_unwritten(journal, &journal->trouble)) {
        journal->trouble.text[0] = '\0';
        write_state_file(journal, false);
        if (was_failing)
            log_line("%s: the journal is written again, with the events that waited",
                     journal->path);
    } else if (!was_failing) {
        log_line("%s; monitoring goes on, and events wait in memory", journal->trouble.text);
    }
}

void journal_reopen(Journal *journal)
{
    journal_sync(journal);
    write_state_file(journal, true);
    if (journal->descriptor >= 0)
        close(journal->descriptor);
    Problem problem;
    if (open_file(journal, &problem))
        log_line("%s: the journal was reopened", journal->path);
    else
        log_line("%s; it will be tried again with the next event", problem.text);
}

void journal_close(Journal *journal)
{
    if (!journal)
        return;
    journal_sync(journal);
    write_state_file(journal, true);
    destroy(journal);
}

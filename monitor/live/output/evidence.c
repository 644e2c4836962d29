#include "evidence.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/os/work_queue.h"
#include "adapters/recording/csv_writer.h"
#include "adapters/sample/sample.h"
#include "adapters/yaml_tree.h"
#include "monitor/config/checks.h"

enum { MAX_QUEUED_BYTES = 256 << 20, FILES = 4 };

/* A case is a directory named by its time and seq alone, so no name from the wire is in a path.
 * Only such directories, and only these files in them, are ever deleted. */
static const char CASE_PATTERN[] =
    "[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]T[0-9][0-9][0-9][0-9][0-9][0-9]Z-alarm-[0-9]*";
static const char *const FILE_NAMES[FILES] = {"reference.csv", "system.csv", "check.yaml",
                                              "alarm.json"};

typedef struct {
    Job job;
    Evidence *evidence;
    Snapshot snapshot;
    ViolationPlace place;
    json_t *event;
} QueuedCase;

struct Evidence {
    char *directory;
    size_t limit;
    WorkQueue *queue;
    LogLimit drops, failures; /* the loop uses the first, and the writing thread the second */
};

/* Writes one side's rows. If some are excluded, a last column says which are wanted. */
typedef struct {
    const Snapshot *snapshot;
    Buffer *file;
    size_t columns;
    double *cells;
    bool excludes_next;
} RowWriter;

static void write_row(void *context, double time, const double *values, RowKind kind)
{
    RowWriter *writer = context;
    const Snapshot *snapshot = writer->snapshot;
    size_t signals = snapshot->config->names.count;
    for (size_t k = 0; k < signals; k++) {
        bool is_level = state_levels_holds_states(snapshot->state_levels, k);
        /* The middle of a change of state is left out, because `skoro check` adds it again. */
        if (is_level && values[k] == LEVEL_OF_CHANGE)
            return;
        writer->cells[k] = isnan(values[k]) ? absent_value()
                           : is_level ? state_levels_value(snapshot->state_levels, k, values[k])
                                      : values[k];
    }
    writer->cells[signals] = (kind == ROW_WHOLE || kind == ROW_PARTIAL) && !writer->excludes_next;
    writer->excludes_next = false;
    csv_add_row(writer->file, snapshot->epoch, time, writer->cells, writer->columns);
}

static bool has_unwanted_rows(const RowLog *aside)
{
    for (size_t row = 0; row < aside->rows.count; row++) {
        if (aside->kinds[row] != ROW_PARTIAL)
            return true;
    }
    return false;
}

/* Returns the name of the column that says which rows are wanted, or null if there is none. */
static json_t *render_side(const QueuedCase *item, SkoroSide side, Buffer *file)
{
    const Snapshot *snapshot = &item->snapshot;
    const Names *signals = &snapshot->config->names;
    /* The files may begin in the middle of the run, and an excluded start is not pinned. */
    bool excludes_first = item->place == VIOLATION_AT_PINNED_END,
         has_condition = excludes_first || has_unwanted_rows(&snapshot->aside[side]);
    Names columns = {0};
    for (size_t k = 0; k < signals->count; k++)
        names_add(&columns, text_of(signals->items[k]));
    char name[32] = "wanted";
    for (int k = 2; names_find(signals, text_of(name)) != NO_NAME; k++)
        snprintf(name, sizeof name, "wanted%d", k);
    if (has_condition)
        names_add(&columns, text_of(name));
    csv_add_header(file, "time [s]", &columns);
    RowWriter writer = {snapshot, file, columns.count,
                        allocate(signals->count + 1, sizeof *writer.cells), excludes_first};
    snapshot_visit_rows(snapshot, side, write_row, &writer);
    free(writer.cells);
    names_free(&columns);
    return has_condition ? json_string(name) : NULL;
}

static void render(const QueuedCase *item, Buffer files[FILES])
{
    const Snapshot *snapshot = &item->snapshot;
    json_t *check = check_config_json(snapshot->config),
           *config = json_pack("{s[o]}", "checks", check);
    static const char *const LIVE_ONLY[] = {"from", "until", "horizon", "warn", "when", "settle"};
    for (size_t k = 0; k < COUNT_OF(LIVE_ONLY); k++)
        json_object_del(check, LIVE_ONLY[k]);
    /* Most files are cut out of a run, so their ends are not the pinned ones. */
    if (!violation_is_pinned(item->place))
        json_object_del(check, "ends");
    json_t *when = json_object();
    for (SkoroSide side = 0; side < 2; side++)
        json_object_set_new(when, STREAM_NAMES[side], render_side(item, side, &files[side]));
    if (json_object_size(when) > 0)
        json_object_set(check, "when", when);
    json_decref(when);
    /* The snapshot holds the rows that were compared, which are already smoothed. */
    for (size_t k = 0; k < snapshot->config->names.count; k++)
        json_object_del(
            json_object_get(json_object_get(check, "signals"), snapshot->config->names.items[k]),
            "smooth");
    json_put_number(check, "threshold", json_number_at(item->event, "threshold"));
    buffer_add_text(&files[2], "# skoro check reference.csv system.csv --config check.yaml\n");
    yaml_write(config, &files[2]);
    json_decref(config);
    json_write(item->event, &files[3]);
    buffer_add_text(&files[3], "\n");
}

static int is_case(const struct dirent *entry)
{
    return fnmatch(CASE_PATTERN, entry->d_name, 0) == 0;
}

/* Returns the size of the case's files, and deletes the case if `removes` is set. */
static size_t visit_case(const Evidence *evidence, const char *name, bool removes)
{
    size_t bytes = 0;
    for (size_t k = 0; k <= FILES; k++) {
        char *path =
            string_print("%s/%s/%s", evidence->directory, name, k < FILES ? FILE_NAMES[k] : "");
        struct stat status;
        bytes += k < FILES && lstat(path, &status) == 0 ? (size_t)status.st_size : 0;
        if (removes)
            remove(path);
        free(path);
    }
    return bytes;
}

static void make_room(const Evidence *evidence, size_t needed)
{
    struct dirent **cases = NULL;
    for (int k = scandir(evidence->directory, &cases, is_case, versionsort); k-- > 0;) {
        needed += visit_case(evidence, cases[k]->d_name, false);
        if (needed > evidence->limit)
            visit_case(evidence, cases[k]->d_name, true);
        free(cases[k]);
    }
    free(cases);
}

/* The case is written under a temporary name and then renamed, so a visible case is complete. */
static bool write_case(const Evidence *evidence, const QueuedCase *item, const Buffer files[FILES],
                       Problem *problem)
{
    /* In a cluster, seq counts within a partition and members may share the directory, so names
     * include the partition. */
    char partition[32] = "", name[sizeof partition + sizeof ".draft"];
    if (json_object_get(item->event, "partition"))
        snprintf(partition, sizeof partition, "-p%.0f", json_number_at(item->event, "partition"));
    snprintf(name, sizeof name, ".draft%s", partition);
    char *draft = string_print("%s/%s", evidence->directory, name);
    bool is_written = mkdir(draft, 0755) == 0 || errno == EEXIST ||
                      FAIL(problem, "%s: %s", draft, strerror(errno));
    for (size_t k = 0; is_written && k < FILES; k++) {
        char *path = string_print("%s/%s", draft, FILE_NAMES[k]);
        is_written = buffer_write_file(&files[k], path, problem);
        free(path);
    }
    struct tm when;
    char date[32];
    strftime(date, sizeof date, "%Y%m%dT%H%M%SZ",
             gmtime_r(&(time_t){(time_t)json_number_at(item->event, "wall")}, &when));
    char *path = string_print("%s/%s-alarm-%.0f%s", evidence->directory, date,
                              json_number_at(item->event, "seq"), partition);
    if (is_written && rename(draft, path) != 0)
        is_written = FAIL(problem, "%s: %s", path, strerror(errno));
    if (!is_written)
        visit_case(evidence, name, true);
    free(path);
    free(draft);
    return is_written;
}

static void save(Evidence *evidence, const QueuedCase *item)
{
    Buffer files[FILES] = {0};
    render(item, files);
    size_t bytes = 0;
    for (size_t k = 0; k < FILES; k++)
        bytes += files[k].size;
    Problem problem;
    problem_set(&problem,
                "its %zu bytes are over `evidence_limit`; raise that, or shorten `horizon`", bytes);
    if (bytes <= evidence->limit)
        make_room(evidence, bytes);
    if (bytes > evidence->limit || !write_case(evidence, item, files, &problem))
        log_limited(&evidence->failures, clock_now(),
                    "the evidence of alarm %.0f was not saved: %s",
                    json_number_at(item->event, "seq"), problem.text);
    for (size_t k = 0; k < FILES; k++)
        buffer_free(&files[k]);
}

static void run_case(void *context)
{
    QueuedCase *item = context;
    save(item->evidence, item);
    snapshot_free(&item->snapshot);
    json_decref(item->event);
}

static void free_saved_cases(const Evidence *evidence)
{
    for (QueuedCase *item = NULL; (item = work_queue_collect(evidence->queue)) != NULL;)
        free(item);
}

void evidence_save(Evidence *evidence, Snapshot *snapshot, ViolationPlace place, json_t *event)
{
    free_saved_cases(evidence);
    if (work_queue_bytes(evidence->queue) >= MAX_QUEUED_BYTES) {
        log_limited(&evidence->drops, clock_now(),
                    "the evidence of alarm %.0f was not saved: the disk is too far behind",
                    json_number_at(event, "seq"));
        snapshot_free(snapshot);
        return;
    }
    QueuedCase *item = allocate(1, sizeof *item);
    *item = (QueuedCase){.evidence = evidence, *snapshot, place, json_deep_copy(event)};
    work_queue_add(evidence->queue, &item->job,
                   (Job){run_case, item, .bytes = snapshot_bytes(snapshot)});
}

Evidence *evidence_start(const char *directory, size_t limit, Problem *problem)
{
    if ((mkdir(directory, 0755) != 0 && errno != EEXIST) || access(directory, W_OK | X_OK) != 0) {
        problem_set(problem, "%s: cannot keep evidence there: %s", directory, strerror(errno));
        return NULL;
    }
    WorkQueue *queue = work_queue_start(
        (WorkQueueSetup){"evidence", .threads = 1, .wakeup = -1, .keeps_finished = true}, problem);
    if (!queue)
        return NULL;
    return duplicate(&(Evidence){string_copy(directory), limit, .queue = queue}, 1,
                     sizeof(Evidence));
}

void evidence_stop(Evidence *evidence)
{
    if (!evidence)
        return;
    work_queue_drain(evidence->queue);
    free_saved_cases(evidence);
    work_queue_stop(evidence->queue);
    free(evidence->directory);
    free(evidence);
}

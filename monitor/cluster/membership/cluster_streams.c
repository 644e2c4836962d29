#include "cluster_streams.h"

#include "adapters/base/memory.h"

enum { DEFAULT_REPLICAS = 3 };

/* For this many seconds the servers remember message ids, by which they drop a second
 * compare-and-swap from the same revision. */
static const double STATE_DUPLICATE_WINDOW = 10;

static int64_t nanoseconds(double seconds)
{
    return (int64_t)(seconds * NANOSECONDS_PER_SECOND);
}

static bool has_subjects(const jsStreamConfig *stream, const jsStreamConfig *wanted)
{
    bool has_all = stream->SubjectsLen == wanted->SubjectsLen;
    for (int k = 0; has_all && k < wanted->SubjectsLen; k++)
        has_all = strcmp(stream->Subjects[k], wanted->Subjects[k]) == 0;
    return has_all;
}

static json_t *call_stream_api(Store *store, const char *verb, const char *name, json_t *request)
{
    char *subject = string_print("$JS.API.STREAM.%s.%s", verb, name);
    json_t *answer = store_call_api(store, subject, request);
    free(subject);
    return answer;
}

static void put_own_settings(json_t *config, const jsStreamConfig *wanted)
{
    json_t *subjects = json_array();
    for (int k = 0; k < wanted->SubjectsLen; k++)
        json_array_append_new(subjects, json_string(wanted->Subjects[k]));
    json_object_set_new(config, "subjects", subjects);
    json_object_set_new(config, "max_age", json_integer(wanted->MaxAge));
    json_object_set_new(config, "duplicate_window", json_integer(wanted->Duplicates));
    json_object_set_new(config, "num_replicas", json_integer(wanted->Replicas));
}

/* Every other setting stays as the operator has made it. So this edits the server's own JSON:
 * js_UpdateStream would erase what libnats does not know, such as compression and metadata. */
static bool update_stream(Store *store, const jsStreamConfig *found, jsStreamConfig *wanted)
{
    if (store->config->cluster.replicas == SIZE_MAX)
        wanted->Replicas = found->Replicas;
    if (has_subjects(found, wanted) && found->MaxAge == wanted->MaxAge &&
        found->Replicas == wanted->Replicas)
        return true;
    json_t *info = call_stream_api(store, "INFO", wanted->Name, NULL);
    if (!info)
        return false;
    json_t *config = json_object_get(info, "config");
    put_own_settings(config, wanted);
    json_t *answer = call_stream_api(store, "UPDATE", wanted->Name, config);
    bool is_updated = answer != NULL;
    json_decref(answer);
    json_decref(info);
    return is_updated;
}

/* Unless `cluster.replicas` is set, this accepts as many replicas as the servers can give. */
static bool add_stream(Store *store, jsStreamConfig *wanted, Replication *replication)
{
    for (;; wanted->Replicas--) {
        store->error = 0;
        if (store_check(store, js_AddStream(NULL, store->jetstream, wanted, NULL, &store->error)))
            return true;
        replication->lacks_servers =
            store->error == JSInsufficientResourcesErr || store->error == JSClusterNoPeersErr;
        if (store->config->cluster.replicas != SIZE_MAX || wanted->Replicas == 1 ||
            !(store->error == JSStreamReplicasNotSupportedErr ||
              (replication->lacks_servers && replication->accepts_fewer_replicas)))
            return false;
    }
}

/* Returns null on any failure. The store's error is JSStreamNotFoundErr if there is no such
 * stream. */
static jsStreamInfo *find_stream(Store *store, const char *name)
{
    jsStreamInfo *found = NULL;
    store->error = 0;
    store_check(store, js_GetStreamInfo(&found, store->jetstream, name, NULL, &store->error));
    return found;
}

/* When two members add the same stream at once, one may get the error that the subjects overlap.
 * That error stands only if the stream does not exist by now. */
static void rule_out_own_overlap(Store *store, const char *name)
{
    jsStreamInfo *own = find_stream(store, name);
    if (own)
        problem_set(store->cause, "another monitor is creating the streams");
    else if (store->error == JSStreamNotFoundErr)
        store->error = JSStreamSubjectOverlapErr;
    jsStreamInfo_Destroy(own);
}

static bool ensure_stream(Store *store, jsStreamConfig *wanted, Replication *replication)
{
    wanted->Replicas = (int64_t)replication->replicas;
    jsStreamInfo *found = find_stream(store, wanted->Name);
    bool exists =
        found ? update_stream(store, found->Config, wanted)
              : store->error == JSStreamNotFoundErr && add_stream(store, wanted, replication);
    if (!found && store->error == JSStreamSubjectOverlapErr)
        rule_out_own_overlap(store, wanted->Name);
    jsStreamInfo_Destroy(found);
    replication->replicas = (size_t)wanted->Replicas;
    return exists;
}

bool cluster_streams_ensure_state(Store *store, Replication *replication)
{
    ClusterName name = state_stream(store->config),
                subject = cluster_subject(store->config, "state.>");
    jsStreamConfig wanted;
    jsStreamConfig_Init(&wanted);
    wanted.Name = name.text;
    wanted.Subjects = (const char *[]){subject.text};
    wanted.SubjectsLen = 1;
    wanted.MaxMsgsPerSubject = 1;
    wanted.Duplicates = nanoseconds(STATE_DUPLICATE_WINDOW);
    size_t replicas = store->config->cluster.replicas;
    replication->replicas = replicas == SIZE_MAX ? DEFAULT_REPLICAS : replicas;
    return ensure_stream(store, &wanted, replication);
}

bool cluster_streams_ensure_samples(Store *store, Replication *replication)
{
    /* The servers keep in memory the id of every message within this many seconds, to drop
     * duplicates. */
    static const double SAMPLES_DUPLICATE_WINDOW = 30;
    ClusterName name = samples_stream(store->config);
    Names subjects = {0};
    add_sample_subjects(store->config, &subjects);
    names_add(&subjects, text_of(cluster_subject(store->config, "samples.>").text));
    jsStreamConfig wanted;
    jsStreamConfig_Init(&wanted);
    wanted.Name = name.text;
    wanted.Subjects = (const char **)subjects.items;
    wanted.SubjectsLen = (int)subjects.count;
    wanted.MaxAge = nanoseconds(store->config->cluster.keep);
    wanted.Duplicates = nanoseconds(fmin(SAMPLES_DUPLICATE_WINDOW, store->config->cluster.keep));
    bool exists = ensure_stream(store, &wanted, replication);
    names_free(&subjects);
    return exists;
}

bool cluster_streams_last_sample(Store *store, uint64_t *seq)
{
    jsStreamInfo *samples = find_stream(store, samples_stream(store->config).text);
    bool is_known = samples || store->error == JSStreamNotFoundErr;
    *seq = samples ? samples->State.LastSeq : 0;
    jsStreamInfo_Destroy(samples);
    return is_known;
}

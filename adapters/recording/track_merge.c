#include "track_merge.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unusable_value.h"

typedef struct {
    const char *name;
    TrackReader *read;
    void *source;
    size_t *columns, count;
    double time, *values; /* of its next sample; the time is infinite once the track has ended */
    size_t samples;       /* read so far */
    bool was_emitted;     /* its sample went into the previous row, so the next must be read */
} Track;

struct TrackMerge {
    const char *file;
    Track *tracks;
    size_t count, rows;
    double *row;
};

TrackMerge *track_merge_create(const char *file, size_t width)
{
    TrackMerge *merge = allocate(1, sizeof *merge);
    *merge = (TrackMerge){file, .row = allocate(width, sizeof(double))};
    return merge;
}

void track_merge_destroy(TrackMerge *merge)
{
    if (!merge)
        return;
    for (size_t k = 0; k < merge->count; k++) {
        free(merge->tracks[k].columns);
        free(merge->tracks[k].values);
    }
    free(merge->tracks);
    free(merge->row);
    free(merge);
}

void track_merge_add(TrackMerge *merge, const char *name, TrackReader *read, void *source,
                     const size_t *columns, size_t count)
{
    merge->tracks = reallocate(merge->tracks, merge->count + 1, sizeof(Track));
    merge->tracks[merge->count++] = (Track){name,
                                            read,
                                            source,
                                            duplicate(columns, count, sizeof *columns),
                                            count,
                                            -INFINITY,
                                            allocate(count, sizeof(double)),
                                            .was_emitted = true};
}

static bool advance(const TrackMerge *merge, Track *track, Problem *problem)
{
    double before = track->time;
    for (size_t k = 0; k < track->count; k++)
        merge->row[track->columns[k]] = absent_value();
    ReadResult result = track->read(track->source, &track->time, track->values, problem);
    track->samples++;
    if (result != READ_ROW) {
        track->time = INFINITY;
        return result == READ_END;
    }
    if (!isfinite(track->time))
        return FAIL(problem,
                    "%s: sample %zu of \"%s\" has no valid time; leave out its group with --ignore",
                    merge->file, track->samples, track->name);
    return track->time >= before ||
           FAIL(problem,
                "%s: at sample %zu of \"%s\", time goes back from %s to %s; save one run in each "
                "file, or name the time with --time",
                merge->file, track->samples, track->name, number_text(before).text,
                number_text(track->time).text);
}

ReadResult track_merge_next(TrackMerge *merge, FileRow *row, Problem *problem)
{
    double time = INFINITY;
    for (size_t k = 0; k < merge->count; k++) {
        Track *track = &merge->tracks[k];
        if (track->was_emitted && !advance(merge, track, problem))
            return READ_ERROR;
        time = track->time < time ? track->time : time;
    }
    for (size_t index = 0; index < merge->count; index++) {
        Track *track = &merge->tracks[index];
        track->was_emitted = track->time == time && time < INFINITY;
        for (size_t k = 0; track->was_emitted && k < track->count; k++) {
            double value = track->values[k];
            merge->row[track->columns[k]] =
                fabs(value) < MIN_OVERLOAD_MARKER ? value : unusable_if_overload(value);
        }
    }
    /* A file with no samples still yields one row, with no values sampled, to begin its run. */
    if (time == INFINITY && merge->rows > 0)
        return READ_END;
    *row =
        (FileRow){{0, time < INFINITY ? time : 0, 1}, merge->row, .begins_run = merge->rows++ == 0};
    return READ_ROW;
}

#include "track.h"

#include <stdlib.h>
#include <string.h>

#include "scaling.h"
#include "vector_loops.h"

void track_init(Track *track, Curve *curve, const SkoroOptions *options)
{
    *track = (Track){.curve = curve,
                     .options = options,
                     .is_scaled = scaling_is_needed(options),
                     .bends = scaling_bends_lines(options)};
    track->is_verbatim = !track->is_scaled && !options->hold;
}

void track_free(Track *track)
{
    free(track->times);
    free(track->values);
    free(track->unscaled);
}

static double *row_at(const Track *track, Index vertex)
{
    return track->values + curve_slot(track->curve, vertex) * track->options->signal_count;
}

bool track_reserve(Track *track, size_t vertices)
{
    if (vertices <= track->capacity)
        return true;
    size_t signals = track->options->signal_count, row_size = signals * sizeof(double);
    if (vertices > SIZE_MAX / 2 / row_size)
        return false;
    if (track->bends && !track->unscaled && !(track->unscaled = calloc(2, row_size)))
        return false;
    size_t capacity = ring_capacity(vertices);
    double *times = malloc(capacity * sizeof *times), *values = malloc(capacity * row_size);
    if (!times || !values) {
        free(times);
        free(values);
        return false;
    }

    Curve *curve = track->curve;
    for (Index vertex = curve->first; vertex < curve->end; vertex++) {
        size_t slot = (size_t)vertex & (capacity - 1);
        times[slot] = curve_time(curve, vertex);
        memcpy(values + slot * signals, row_at(track, vertex), row_size);
    }
    free(track->times);
    free(track->values);
    curve->times = track->times = times;
    curve->values = track->values = values;
    curve->mask = capacity - 1;
    track->capacity = capacity;
    return true;
}

static inline void copy_row(double *to, const double *from, size_t signals)
{
    if (signals == 1)
        *to = *from;
    else
        memcpy(to, from, signals * sizeof *to);
}

static inline void append_vertex(Track *track, double time, const double *values)
{
    Curve *curve = track->curve;
    const SkoroOptions *options = track->options;
    bool is_first = curve->end == curve->first;
    Index vertex = curve->end + options->hold;
    double *row = row_at(track, vertex);
    track->times[curve_slot(curve, vertex)] = time;
    if (track->is_scaled)
        scaling_row(options, values, is_first ? NULL : row_at(track, curve->end - 1), row);
    else
        copy_row(row, values, options->signal_count);
    if (options->hold) {
        track->times[curve_slot(curve, vertex - 1)] = time;
        copy_row(row_at(track, vertex - 1), is_first ? row : row_at(track, curve->end - 1),
                 options->signal_count);
    }
    curve->end = vertex + 1;
}

void track_append(Track *track, double time, const double *values)
{
    append_vertex(track, time, values);
    if (track->bends)
        copy_row(track->unscaled, values, track->options->signal_count);
}

static Segment line_to(const Track *track, double time, const double *values)
{
    return (Segment){{curve_time(track->curve, track->curve->end - 1), track->unscaled},
                     {time, values}};
}

size_t track_count_bends(const Track *track, double time, const double *values)
{
    if (!track->bends || track_count(track) == 0)
        return 0;
    Segment line = line_to(track, time, values);
    size_t bends = 0;
    for (double part = 0; (part = scaling_next_bend(track->options, line, part)) < 1;)
        bends++;
    return bends;
}

void track_append_bends(Track *track, double time, const double *values, size_t bends, size_t taken)
{
    const SkoroOptions *options = track->options;
    Segment line = line_to(track, time, values);
    double part = 0, *row = track->unscaled + options->signal_count;
    for (size_t bend = 0; bend < bends; bend++) {
        part = scaling_next_bend(options, line, part);
        if ((bend + 1) * taken / bends == bend * taken / bends)
            continue;
        for (size_t k = 0; k < options->signal_count; k++) {
            double from = line.start.values[k];
            double to = values[k] + scaling_turns_apart(&options->signals[k], from, values[k]);
            row[k] = from == to ? from : from * (1 - part) + to * part;
        }
        append_vertex(track, smaller(time, line.start.time + part * (time - line.start.time)), row);
    }
}

static bool append_one_by_one(Track *track, SkoroTrace trace)
{
    for (size_t k = 0; k < trace.count; k++) {
        const double *values = trace.values + k * track->options->signal_count;
        if (track_admits(track, trace.times[k], values) != SKORO_OK)
            return false;
        track_append(track, trace.times[k], values);
    }
    return true;
}

bool track_append_all(Track *track, SkoroTrace trace)
{
    if (!track->is_verbatim)
        return append_one_by_one(track, trace);
    Curve *curve = track->curve;
    size_t signals = track->options->signal_count;
    for (size_t done = 0; done < trace.count;) {
        size_t slot = curve_slot(curve, curve->end);
        size_t rows = (size_t)index_min(trace.count - done, track->capacity - slot);
        bool goes_back =
            curve->end > curve->first && trace.times[done] < curve_time(curve, curve->end - 1);
        if (goes_back || !vector_copy_times(track->times + slot, trace.times + done, rows) ||
            !vector_copy_values(row_at(track, curve->end), trace.values + done * signals,
                                rows * signals))
            return false;
        curve->end += rows;
        done += rows;
    }
    return true;
}

void track_turn(Track *track, Index from, const double *turns)
{
    track->curve->revision++;
    for (size_t k = 0; k < track->options->signal_count; k++) {
        for (Index vertex = from; turns[k] != 0 && vertex < track->curve->end; vertex++)
            row_at(track, vertex)[k] += turns[k];
    }
}

void track_align_angles(Track *system, const Diagram *diagram, Index from, double time,
                        double *scratch)
{
    size_t signals = system->options->signal_count;
    diagram_values_at(diagram, SKORO_REFERENCE, time, scratch);
    diagram_values_at(diagram, SKORO_SYSTEM, time, scratch + signals);
    for (size_t k = 0; k < signals; k++)
        scratch[k] =
            scaling_turns_apart(&system->options->signals[k], scratch[k], scratch[signals + k]);
    track_turn(system, from, scratch);
}

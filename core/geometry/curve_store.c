#include "curve_store.h"

#include <stdlib.h>
#include <string.h>

#include "scaling.h"
#include "vector_loops.h"

void curve_store_init(CurveStore *store, Curve *curve, const SkoroOptions *options)
{
    *store = (CurveStore){.curve = curve,
                          .options = options,
                          .is_scaled = scaling_is_needed(options),
                          .subdivides = scaling_needs_subdivision(options)};
    store->is_verbatim = !store->is_scaled && !options->hold;
}

void curve_store_free(CurveStore *store)
{
    free(store->times);
    free(store->values);
    free(store->unscaled);
}

static double *row_at(const CurveStore *store, Index vertex)
{
    return store->values + curve_slot(store->curve, vertex) * store->options->signal_count;
}

bool curve_store_reserve(CurveStore *store, size_t vertices)
{
    if (vertices <= store->capacity)
        return true;
    size_t signals = store->options->signal_count, row_size = signals * sizeof(double);
    if (vertices > SIZE_MAX / 2 / row_size)
        return false;
    if (store->subdivides && !store->unscaled && !(store->unscaled = calloc(2, row_size)))
        return false;
    size_t capacity = ring_capacity(vertices);
    Curve *curve = store->curve;
    double *times = realloc(store->times, capacity * sizeof *times);
    if (!times)
        return false;
    curve->times = store->times = times;
    double *values = realloc(store->values, capacity * row_size);
    if (!values)
        return false;
    curve->values = store->values = values;
    ring_spread(times, sizeof *times, store->capacity, capacity, curve->first, curve->end);
    ring_spread(values, row_size, store->capacity, capacity, curve->first, curve->end);
    curve->mask = capacity - 1;
    store->capacity = capacity;
    return true;
}

static inline void copy_row(double *to, const double *from, size_t signals)
{
    if (signals == 1)
        *to = *from;
    else
        memcpy(to, from, signals * sizeof *to);
}

static inline void append_vertex(CurveStore *store, double time, const double *values)
{
    Curve *curve = store->curve;
    const SkoroOptions *options = store->options;
    bool is_first = curve->end == curve->first;
    Index vertex = curve->end + options->hold;
    double *row = row_at(store, vertex);
    store->times[curve_slot(curve, vertex)] = time;
    if (store->is_scaled)
        scaling_row(options, values, is_first ? NULL : row_at(store, curve->end - 1), row);
    else
        copy_row(row, values, options->signal_count);
    if (options->hold) {
        store->times[curve_slot(curve, vertex - 1)] = time;
        copy_row(row_at(store, vertex - 1), is_first ? row : row_at(store, curve->end - 1),
                 options->signal_count);
    }
    curve->end = vertex + 1;
}

void curve_store_append(CurveStore *store, double time, const double *values)
{
    append_vertex(store, time, values);
    if (store->subdivides)
        copy_row(store->unscaled, values, store->options->signal_count);
}

static Segment segment_to(const CurveStore *store, double time, const double *values)
{
    return (Segment){{curve_time(store->curve, store->curve->end - 1), store->unscaled},
                     {time, values}};
}

size_t curve_store_count_extra(const CurveStore *store, double time, const double *values)
{
    if (!store->subdivides || curve_store_count(store) == 0)
        return 0;
    Segment segment = segment_to(store, time, values);
    size_t extra = 0;
    for (double fraction = 0;
         (fraction = scaling_next_vertex(store->options, segment, fraction)) < 1;)
        extra++;
    return extra;
}

void curve_store_append_extra(CurveStore *store, double time, const double *values, size_t extra,
                              size_t taken)
{
    const SkoroOptions *options = store->options;
    Segment segment = segment_to(store, time, values);
    double fraction = 0, *row = store->unscaled + options->signal_count;
    for (size_t vertex = 0; vertex < extra; vertex++) {
        fraction = scaling_next_vertex(options, segment, fraction);
        if ((vertex + 1) * taken / extra == vertex * taken / extra)
            continue;
        for (size_t k = 0; k < options->signal_count; k++) {
            double from = segment.start.values[k];
            double to = values[k] + scaling_turns_apart(&options->signals[k], from, values[k]);
            row[k] = from == to ? from : from * (1 - fraction) + to * fraction;
        }
        append_vertex(
            store, smaller(time, segment.start.time + fraction * (time - segment.start.time)), row);
    }
}

static bool append_one_by_one(CurveStore *store, SkoroTrace trace)
{
    for (size_t k = 0; k < trace.count; k++) {
        const double *values = trace.values + k * store->options->signal_count;
        if (curve_store_validate(store, trace.times[k], values) != SKORO_OK)
            return false;
        curve_store_append(store, trace.times[k], values);
    }
    return true;
}

bool curve_store_append_all(CurveStore *store, SkoroTrace trace)
{
    if (!store->is_verbatim)
        return append_one_by_one(store, trace);
    Curve *curve = store->curve;
    size_t signals = store->options->signal_count;
    for (size_t done = 0; done < trace.count;) {
        size_t slot = curve_slot(curve, curve->end);
        size_t rows = (size_t)index_min(trace.count - done, store->capacity - slot);
        bool goes_back =
            curve->end > curve->first && trace.times[done] < curve_time(curve, curve->end - 1);
        if (goes_back || !vector_copy_times(store->times + slot, trace.times + done, rows) ||
            !vector_copy_values(row_at(store, curve->end), trace.values + done * signals,
                                rows * signals))
            return false;
        curve->end += rows;
        done += rows;
    }
    return true;
}

void curve_store_add_turns(CurveStore *store, Index from, const double *turns)
{
    store->curve->revision++;
    for (size_t k = 0; k < store->options->signal_count; k++) {
        for (Index vertex = from; turns[k] != 0 && vertex < store->curve->end; vertex++)
            row_at(store, vertex)[k] += turns[k];
    }
}

void curve_store_align_angles(CurveStore *system, const Diagram *diagram, Index from, double time,
                              double *scratch)
{
    size_t signals = system->options->signal_count;
    diagram_values_at(diagram, SKORO_REFERENCE, time, scratch);
    diagram_values_at(diagram, SKORO_SYSTEM, time, scratch + signals);
    for (size_t k = 0; k < signals; k++)
        scratch[k] =
            scaling_turns_apart(&system->options->signals[k], scratch[k], scratch[signals + k]);
    curve_store_add_turns(system, from, scratch);
}

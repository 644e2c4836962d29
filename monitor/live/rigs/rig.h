/* One rig: a reference stream, a system stream, and an instance of each of the config's checks on
 * them. A rig owns a stream unless its group shares that stream among all rigs. If the reference is
 * a recording or a model, the rig also produces it. Only the loop's thread touches a rig. */
#ifndef SKORO_RIGS_RIG_H
#define SKORO_RIGS_RIG_H

#include "adapters/base/row_queue.h"
#include "model_reference.h"
#include "recorded_reference.h"

/* The dashboard plots a check's distance and lag over this many statuses. */
enum { HISTORY_LENGTH = 300 };

/* What the status worker last measured over a check's horizon. */
typedef struct {
    double distance, distance_low, lag; /* NaN if there was nothing to measure */
    uint64_t samples; /* how many samples had been accepted by then; 0 if the check was behind */
} HorizonMeasurement;

/* What the status worker and the distance worker have measured for a check. */
typedef struct {
    HorizonMeasurement measure;
    RowQueue history;    /* time, distance and lag at each status */
    uint64_t pair;       /* the pair of runs being measured, as in a RunReport */
    double run_distance; /* of that pair so far; infinite if a part was not measured */
} CheckMeasurements;

/* What all the rigs of a monitor share. It must outlive them. */
typedef struct {
    const Config *config;
    BudgetPool budget_pool;
    StreamBinding bindings[2];
    SideLog logs[2];
    Recording *recorded_reference; /* null unless the reference is a file */
    SharedModel *model;            /* null unless the reference is a model */
} FleetCommon;

/* What the rigs of one fleet, or of one part of a fleet, share. It must outlive them. */
typedef struct {
    FleetCommon *common;
    CheckListener listener;
    Stream *shared[2];  /* null unless the side is live and its topic has no {rig} */
    PagePool page_pool; /* holds a shared reference's pending rows once for all rigs */
} RigGroup;

typedef struct Rig Rig;

/* Returns null if there is no memory. `awaited_since` is when the rig became expected, or NaN if it
 * is not. With `saved`, which may be null, the rig continues from what rig_save wrote. */
Rig *rig_create(RigGroup *group, Text name, uint64_t serial, double awaited_since,
                SavedState *saved);
void rig_destroy(Rig *rig);

/* Writes what rig_create reads: the runs of its checks, and the state of its own streams. */
void rig_save(Rig *rig, SavedState *saved);

/* Whether one of the rig's own streams has buffered samples, which rig_save would leave out. */
bool rig_is_buffering(const Rig *rig);

/* Null for the one rig of a config without {rig}. */
const char *rig_name(const Rig *rig);

/* Distinguishes the rig from an earlier rig with the same name. */
uint64_t rig_serial(const Rig *rig);

Stream *rig_stream(const Rig *rig, SkoroSide side);
Check *rig_check(const Rig *rig, size_t index);
CheckMeasurements *rig_measurements(const Rig *rig, size_t index);

/* Ticks the rig's own streams, its model and then its checks. `behind_since` is as in
 * TickContext. */
void rig_tick(Rig *rig, double now, double behind_since);

/* Ticks one check, and not the streams. */
void rig_tick_check(Rig *rig, size_t index, double now, double behind_since);

/* Calls model_reference_advance. False if the rig has no model. */
bool rig_step_model(Rig *rig, double now);

/* The rig's own streams will receive no more samples. Its model may still produce rows. */
void rig_end_input(Rig *rig);

/* Reports the verdicts of the last runs. Call rig_end_input first. */
void rig_finish(Rig *rig);

/* When one of the rig's own streams last received a message, or else `awaited_since`. */
double rig_received_at(const Rig *rig);

/* The earlier of the times at which the two streams last advanced. */
double rig_advanced_at(const Rig *rig);

StatusEvent rig_status(const Rig *rig, size_t index);

#endif

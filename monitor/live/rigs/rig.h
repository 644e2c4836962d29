/* One rig: two streams, and each check of the config on them. */
#ifndef SKORO_RIGS_RIG_H
#define SKORO_RIGS_RIG_H

#include "adapters/base/row_queue.h"
#include "model_reference.h"
#include "recorded_reference.h"

enum { HISTORY_LENGTH = 300 };

typedef struct {
    double distance, distance_low, lag; /* NaN if there was nothing to measure */
    uint64_t samples; /* that had been accepted when it was taken; 0 if some waited */
} WindowMeasurement;

/* What other threads have found out about a check. */
typedef struct {
    WindowMeasurement measure;
    RowQueue history;    /* time, distance and lag at each status */
    uint64_t pair;       /* of runs, as in a RunReport */
    double run_distance; /* of that pair so far; infinite if a part was not measured */
} CheckMeasurements;

/* What all rigs have in common. It must outlive them. */
typedef struct {
    const Config *config;
    WorkPool work_pool;
    StreamBinding bindings[2];
    SideLog logs[2];
    Recording *recorded_reference; /* null unless the reference is a file */
    SharedModel *model;            /* likewise for a model */
} FleetCommon;

/* What the rigs that are heard together have in common. It must outlive them too. */
typedef struct {
    FleetCommon *common;
    CheckListener listener;
    Stream *shared[2];  /* for a side whose topic has no {rig}, and that is not played */
    PagePool page_pool; /* for the rows of a shared reference that wait */
} RigGroup;

typedef struct Rig Rig;

/* Null without memory. `awaited_since` is NaN while nothing says that the rig should be there.
 * With a memo, it goes on from where another stood. */
Rig *rig_create(RigGroup *group, Text name, uint64_t serial, double awaited_since,
                SavedState *saved);
void rig_destroy(Rig *rig);

/* Writes what rig_create reads: its checks' runs, and where its own streams stand. */
void rig_save(Rig *rig, SavedState *saved);

/* Whether one of its own streams holds a sample back, which a memo would leave out. */
bool rig_is_buffering(const Rig *rig);

/* Null for the only rig of a monitor without rigs. */
const char *rig_name(const Rig *rig);

/* Tells it from an earlier rig of the same name. */
uint64_t rig_serial(const Rig *rig);

Stream *rig_stream(const Rig *rig, SkoroSide side);
Check *rig_check(const Rig *rig, size_t index);
CheckMeasurements *rig_measurements(const Rig *rig, size_t index);

/* Tends its own streams, and then its checks. `behind_since` is as in an Outlook. */
void rig_tick(Rig *rig, double now, double behind_since);

/* The same for one check, with its streams as they stand. */
void rig_tick_check(Rig *rig, size_t index, double now, double behind_since);

/* As model_reference_advance; false if it has no model. */
bool rig_step_model(Rig *rig, double now);

/* Nothing more will come to its own streams. Its model may yet have rows to give. */
void rig_end_input(Rig *rig);

/* After that: gives its last runs their verdicts. */
void rig_finish(Rig *rig);

/* When one of its own streams was last heard, or else since when it has been awaited. */
double rig_received_at(const Rig *rig);

/* When the stream that has stood still for longer last moved on. */
double rig_advanced_at(const Rig *rig);

StatusEvent rig_status(const Rig *rig, size_t index);

#endif

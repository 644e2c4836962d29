/* The rigs that a monitor watches. Without {rig} in a topic there is just one, with no name. */
#ifndef SKORO_FLEET_H
#define SKORO_FLEET_H

#include "golden.h"

enum { HISTORY_LENGTH = 300 };

typedef struct {
    double distance, distance_low, lag; /* NaN if there was nothing to measure */
    uint64_t samples;                   /* that had been accepted when it was taken */
} Measure;

/* A check, and what the gauge has found out about it. */
typedef struct {
    Check *check;
    Measure measure;
    RowQueue history; /* time, distance and lag at each status */
} Watched;

typedef struct {
    char *name; /* may be null */
    uint64_t serial;
    Stream *streams[2];
    Watched *watched; /* one for each check of the config */
    GoldenReader golden;
    double awaited_since;
} Rig;

/* What all the streams of one side have in common. */
typedef struct {
    Names signals;    /* the stream's names for them */
    size_t **columns; /* for each check, its signals' places among those */
    Rejections rejections;
    Stream *shared; /* if its topic has no {rig}, so that one stream serves every rig */
} FleetSide;

typedef struct {
    const Config *config;
    CheckListener listener;
    FleetSide sides[2];
    Recording *golden; /* null unless the reference is a file */
    Names names;       /* in step with `rigs` */
    Rig **rigs;
    size_t count;
    uint64_t next_serial;
    double refused_at;
    char refused[LONGEST_RIG_NAME + 1]; /* the last rig that was over the limit */
} Fleet;

/* The config's checks must be expanded. Call fleet_free whatever the result. */
bool fleet_init(Fleet *fleet, const Config *config, CheckListener listener, double now,
                Problem *problem);
void fleet_free(Fleet *fleet);

/* Adds the rig if it is new. Null, and counted, if it is refused. A `rig` with no data means that
 * the topic named none. */
Stream *fleet_stream(Fleet *fleet, SkoroSide side, Text rig, double now);

/* Null if there is none. The only rig of a monitor without rigs is found by "". */
Rig *fleet_find(const Fleet *fleet, const char *name);

void fleet_note_backlog(Fleet *fleet, SkoroSide side, bool has_dropped, double now);
void fleet_watch(Fleet *fleet, double now);

/* A rig that has been silent for `forget_after`, or null. */
Rig *fleet_find_gone(const Fleet *fleet, double now);
void fleet_remove(Fleet *fleet, Rig *rig);

StatusEvent rig_status(const Rig *rig, size_t check);

#endif

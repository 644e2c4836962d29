/* Messages that a sink has yet to get rid of, in order. */
#ifndef SKORO_PARCELS_H
#define SKORO_PARCELS_H

#include "transport.h"

/* The events that wait for a peer. Past that the oldest go, so the last word is always right. */
enum { MOST_WAITING_EVENTS = 20000 };

typedef struct Parcel {
    struct Parcel *next;
    Message message; /* its topic also ends with a NUL */
    Purpose purpose;
    int id; /* for the transport */
    char bytes[];
} Parcel;

/* Zero is a valid empty one. */
typedef struct {
    Parcel *first, *last;
    size_t count;
} Parcels;

/* Copies a message, which must have a topic. Free the copy with free(). */
Parcel *parcel_of(const Message *message, Purpose purpose);

void parcels_add(Parcels *parcels, Parcel *parcel);

/* Takes out the one after `before`, or the first if that is null. There must be one. */
Parcel *parcels_take(Parcels *parcels, Parcel *before);

/* Drops the oldest if it is full, and has the link say so. */
void parcels_make_room(Parcels *parcels, Link *link);

void parcels_free(Parcels *parcels);

/* They are not worth sending after an outage. */
void parcels_drop_statuses(Parcels *parcels);

#endif

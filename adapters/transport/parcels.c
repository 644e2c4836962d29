#include "parcels.h"

#include "adapters/base/memory.h"

Parcel *parcel_of(const Message *message, Purpose purpose)
{
    Text topic = message->topic, payload = message->payload;
    Parcel *parcel = allocate(1, sizeof *parcel + topic.size + 1 + payload.size);
    char *after_topic = parcel->bytes + topic.size + 1;
    memcpy(parcel->bytes, topic.data, topic.size);
    memcpy(after_topic, payload.data, payload.size);
    parcel->message =
        (Message){{parcel->bytes, topic.size}, .payload = {after_topic, payload.size}};
    parcel->purpose = purpose;
    return parcel;
}

void parcels_add(Parcels *parcels, Parcel *parcel)
{
    parcel->next = NULL;
    *(parcels->last ? &parcels->last->next : &parcels->first) = parcel;
    parcels->last = parcel;
    parcels->count++;
}

Parcel *parcels_take(Parcels *parcels, Parcel *before)
{
    Parcel **place = before ? &before->next : &parcels->first, *parcel = *place;
    *place = parcel->next;
    if (parcels->last == parcel)
        parcels->last = before;
    parcels->count--;
    return parcel;
}

void parcels_make_room(Parcels *parcels, Link *link)
{
    if (parcels->count < MOST_WAITING_EVENTS)
        return;
    free(parcels_take(parcels, NULL));
    link_remark(link, "has %d events waiting, so the oldest are dropped", MOST_WAITING_EVENTS);
}

void parcels_free(Parcels *parcels)
{
    while (parcels->first)
        free(parcels_take(parcels, NULL));
}

void parcels_drop_statuses(Parcels *parcels)
{
    for (size_t left = parcels->count; left > 0; left--) {
        Parcel *parcel = parcels_take(parcels, NULL);
        if (parcel->purpose == SEND_STATUS)
            free(parcel);
        else
            parcels_add(parcels, parcel);
    }
}

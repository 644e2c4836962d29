#include "send_queue.h"

#include "adapters/base/memory.h"

QueuedMessage *queued_message_create(const Message *message, SendPurpose purpose)
{
    Text topic = message->topic, payload = message->payload;
    QueuedMessage *parcel = allocate(1, sizeof *parcel + topic.size + 1 + payload.size);
    char *after_topic = parcel->bytes + topic.size + 1;
    memcpy(parcel->bytes, topic.data, topic.size);
    memcpy(after_topic, payload.data, payload.size);
    parcel->message =
        (Message){{parcel->bytes, topic.size}, .payload = {after_topic, payload.size}};
    parcel->purpose = purpose;
    return parcel;
}

void send_queue_add(SendQueue *parcels, QueuedMessage *parcel)
{
    parcel->next = NULL;
    *(parcels->last ? &parcels->last->next : &parcels->first) = parcel;
    parcels->last = parcel;
    parcels->count++;
}

QueuedMessage *send_queue_take(SendQueue *parcels, QueuedMessage *before)
{
    QueuedMessage **place = before ? &before->next : &parcels->first, *parcel = *place;
    *place = parcel->next;
    if (parcels->last == parcel)
        parcels->last = before;
    parcels->count--;
    return parcel;
}

void send_queue_make_room(SendQueue *parcels, Link *link)
{
    if (parcels->count < MAX_WAITING_EVENTS)
        return;
    free(send_queue_take(parcels, NULL));
    link_remark(link, "has %d events waiting, so the oldest are dropped", MAX_WAITING_EVENTS);
}

void send_queue_free(SendQueue *parcels)
{
    while (parcels->first)
        free(send_queue_take(parcels, NULL));
}

void send_queue_drop_statuses(SendQueue *parcels)
{
    for (size_t left = parcels->count; left > 0; left--) {
        QueuedMessage *parcel = send_queue_take(parcels, NULL);
        if (parcel->purpose == SEND_STATUS)
            free(parcel);
        else
            send_queue_add(parcels, parcel);
    }
}

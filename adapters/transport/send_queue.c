#include "send_queue.h"

#include "adapters/base/memory.h"

QueuedMessage *queued_message_create(const Message *message, SendPurpose purpose)
{
    Text topic = message->topic, payload = message->payload;
    QueuedMessage *queued = allocate(1, sizeof *queued + topic.size + 1 + payload.size);
    char *after_topic = queued->bytes + topic.size + 1;
    memcpy(queued->bytes, topic.data, topic.size);
    memcpy(after_topic, payload.data, payload.size);
    queued->message =
        (Message){{queued->bytes, topic.size}, .payload = {after_topic, payload.size}};
    queued->purpose = purpose;
    return queued;
}

void send_queue_add(SendQueue *queue, QueuedMessage *queued)
{
    queued->next = NULL;
    *(queue->last ? &queue->last->next : &queue->first) = queued;
    queue->last = queued;
    queue->count++;
}

QueuedMessage *send_queue_take(SendQueue *queue, QueuedMessage *before)
{
    QueuedMessage **slot = before ? &before->next : &queue->first, *queued = *slot;
    *slot = queued->next;
    if (queue->last == queued)
        queue->last = before;
    queue->count--;
    return queued;
}

void send_queue_make_room(SendQueue *queue, Link *link)
{
    if (queue->count < MAX_WAITING_EVENTS)
        return;
    free(send_queue_take(queue, NULL));
    link_log(link, "has %d events waiting, so the oldest are dropped", MAX_WAITING_EVENTS);
}

void send_queue_free(SendQueue *queue)
{
    while (queue->first)
        free(send_queue_take(queue, NULL));
}

void send_queue_drop_statuses(SendQueue *queue)
{
    for (size_t left = queue->count; left > 0; left--) {
        QueuedMessage *queued = send_queue_take(queue, NULL);
        if (queued->purpose == SEND_STATUS)
            free(queued);
        else
            send_queue_add(queue, queued);
    }
}

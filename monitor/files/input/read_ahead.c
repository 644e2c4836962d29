#include "read_ahead.h"

#include "adapters/base/memory.h"

enum { SLOTS = 4 };

typedef struct {
    RowBlock block;
    double progress;
    Job job;
} Slot;

struct ReadAhead {
    Slot slots[SLOTS];
    Recording *recording;
    WorkQueue *queue;
    bool is_pipe;
    /* Blocks are counted from an empty one before the file's first. */
    size_t oldest, linked, requested;

    /* The jobs alone change these. */
    size_t read;
    bool has_ended;
    Problem problem; /* set if the chain ends in an error */
};

static Slot *slot_of(ReadAhead *reader, size_t index)
{
    return &reader->slots[index % SLOTS];
}

ReadAhead *read_ahead_create(Recording *recording, WorkQueue *queue)
{
    ReadAhead *reader = allocate(1, sizeof *reader);
    reader->recording = recording;
    reader->queue = queue;
    reader->is_pipe = !recording_can_be_reopened(recording);
    reader->slots[0].block.after = recording_is_loaded(recording) ? READ_END : READ_ROW;
    return reader;
}

void read_ahead_finish(ReadAhead *reader)
{
    work_queue_await(reader->queue, &slot_of(reader, reader->requested)->job);
}

void read_ahead_destroy(ReadAhead *reader)
{
    for (size_t k = 0; reader && k < SLOTS; k++)
        row_block_free(&reader->slots[k].block);
    free(reader);
}

const RowBlock *read_ahead_first_block(const ReadAhead *reader)
{
    return recording_is_loaded(reader->recording) ? recording_block(reader->recording)
                                                  : &reader->slots[0].block;
}

static void read_next(void *context)
{
    ReadAhead *reader = context;
    if (reader->has_ended)
        return;
    Slot *slot = slot_of(reader, ++reader->read);
    /* The block is filled as a copy, which shares no cache line with one that is in use. */
    RowBlock block = slot->block;
    recording_read_block(reader->recording, &block, &reader->problem);
    slot->block = block;
    slot->progress = recording_progress(reader->recording);
    reader->has_ended = block.after != READ_ROW;
}

void read_ahead_request(ReadAhead *reader, RowCursor *cursor)
{
    if (slot_of(reader, reader->linked)->block.after != READ_ROW)
        return;
    bool has_row = row_cursor_has_row(cursor);
    while (&slot_of(reader, reader->oldest)->block != cursor->block)
        reader->oldest++;
    /* Reading ahead in a pipe could block when the rows already read would decide the verdict. */
    size_t last = reader->is_pipe ? reader->linked + !has_row : reader->oldest + SLOTS - 1;
    while (reader->requested < last)
        work_queue_add(reader->queue, &slot_of(reader, ++reader->requested)->job,
                       (Job){read_next, reader, .owner = reader});
}

bool read_ahead_await(ReadAhead *reader, RowCursor *cursor, Problem *problem)
{
    if (row_cursor_has_row(cursor) || cursor->block->after == READ_END)
        return true;
    if (cursor->block->after == READ_ERROR) {
        *problem = reader->problem;
        return false;
    }
    Slot *last = slot_of(reader, reader->linked);
    Slot *next = slot_of(reader, ++reader->linked);
    work_queue_await(reader->queue, &next->job);
    last->block.next = &next->block;
    return true;
}

double read_ahead_progress(const ReadAhead *reader)
{
    return recording_is_loaded(reader->recording) ? 1
                                                  : reader->slots[reader->linked % SLOTS].progress;
}

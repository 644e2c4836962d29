/* Implements fuzz_recording, for the targets that fuzz a file format. */
#include <sys/mman.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "fuzzing.h"
#include "monitor/files/input/recording.h"

static void read_all(Recording *recording)
{
    const Contents *contents = recording_contents(recording);
    ChannelPick *picks = allocate(contents->count, sizeof *picks);
    size_t count = 0;
    for (size_t k = 0; k < contents->count; k++) {
        const Channel *channel = &contents->channels[k];
        require(text_is_printable(text_of(channel->name)) &&
                contents_find(contents, channel->name) == k);
        if (channel_can_be_read(channel))
            picks[count++] = (ChannelPick){k, .as_states = channel_has_states(channel)};
    }
    Problem problem;
    double last = -INFINITY;
    RowBlock block = {.after = recording_select(recording, picks, count, &problem) ? READ_ROW
                                                                                   : READ_ERROR};
    while (block.after == READ_ROW) {
        recording_read_block(recording, &block, &problem);
        for (size_t row = 0; row < block.table.count; row++) {
            require(block.table.times[row] >= last);
            last = block.table.times[row];
        }
    }
    row_block_free(&block);
    free(picks);
}

void fuzz_recording(const uint8_t *data, size_t size)
{
    int file = memfd_create("recording", 0);
    require(file >= 0 && write(file, data, size) == (ssize_t)size);
    char *path = string_print("/proc/self/fd/%d", file);
    Problem problem;
    Recording *recording = recording_open(path, &(ReadOptions){0}, &(StreamConfig){0}, &problem);
    if (recording)
        read_all(recording);
    recording_close(recording);
    free(path);
    close(file);
}

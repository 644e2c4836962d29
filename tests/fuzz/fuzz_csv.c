/* Whatever a file holds, its times never go back and its names are printable. */
#include <sys/mman.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "fuzzing.h"
#include "monitor/files/recording.h"

static void read_all(Recording *recording)
{
    const Names *signals = columns_signals(recording_columns(recording));
    size_t *columns = allocate(signals->count, sizeof *columns);
    for (size_t k = 0; k < signals->count; k++) {
        require(text_is_printable(text_of(signals->items[k])));
        columns[k] = columns_find(recording_columns(recording), signals->items[k]);
    }
    recording_select(recording, columns, signals->count);
    free(columns);
    Problem problem;
    double last = -INFINITY;
    RowBlock block = {0};
    while (block.after == CSV_ROW) {
        recording_read_block(recording, &block, &problem);
        for (size_t row = 0; row < block.table.count; row++) {
            require(block.table.times[row] >= last);
            last = block.table.times[row];
        }
    }
    row_block_free(&block);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("csv", 0);
    require(file >= 0 && write(file, data, size) == (ssize_t)size);
    char *path = string_print("/proc/self/fd/%d", file);
    Problem problem;
    Recording *recording = recording_open(
        path, &(StreamConfig){.encoding.time.kind = STAMP_ARRIVAL}, (CsvTime){0}, &problem);
    if (recording)
        read_all(recording);
    recording_close(recording);
    free(path);
    close(file);
    return 0;
}

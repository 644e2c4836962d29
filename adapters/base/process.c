#include "process.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "buffer.h"

ProcessMemory process_memory(pid_t process)
{
    char path[64] = "/proc/self/statm", *rest = NULL;
    if (process != 0)
        snprintf(path, sizeof path, "/proc/%d/statm", (int)process);
    Buffer pages = {0};
    buffer_read_file(&pages, path, 1024, &(Problem){""});
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    ProcessMemory memory = {.mapped = strtoul(buffer_text(&pages), &rest, 10) * page};
    memory.resident = strtoul(rest, NULL, 10) * page;
    buffer_free(&pages);
    return memory;
}

void process_silence(int first, int last)
{
    int nowhere = open("/dev/null", O_RDWR);
    for (int descriptor = first; nowhere >= 0 && descriptor <= last; descriptor++)
        dup2(nowhere, descriptor);
}

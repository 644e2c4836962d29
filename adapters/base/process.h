/* For the child processes that run code which is not ours. */
#ifndef SKORO_PROCESS_H
#define SKORO_PROCESS_H

#include <sys/types.h>

/* In bytes; 0 if it is not known. */
typedef struct {
    size_t mapped, resident;
} ProcessMemory;

/* Of the caller, if `process` is 0. */
ProcessMemory process_memory(pid_t process);

/* Leads the caller's descriptors from `first` to `last` to /dev/null. */
void process_silence(int first, int last);

#endif

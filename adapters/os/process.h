/* Child processes. */
#ifndef SKORO_OS_PROCESS_H
#define SKORO_OS_PROCESS_H

#include <sys/types.h>

/* In bytes; 0 if it is not known. */
typedef struct {
    size_t mapped, resident;
} ProcessMemory;

/* Of the caller, if `process` is 0. */
ProcessMemory process_memory(pid_t process);

/* Starts a program, which is killed when the calling thread ends. The words end with a null. What
 * it prints goes to the file. Gives -1 and errno if it fails. */
pid_t process_spawn(const char *const *words, const char *output);

/* Leads the caller's descriptors from `first` to `last` to /dev/null. */
void process_silence(int first, int last);

#endif

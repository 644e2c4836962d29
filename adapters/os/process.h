/* Helpers for the child processes in which skoro runs models, file readers and other programs. They
 * rely on Linux's /proc and prctl(). */
#ifndef SKORO_OS_PROCESS_H
#define SKORO_OS_PROCESS_H

#include <sys/types.h>

/* Both sizes are in bytes, and 0 if they are not known. */
typedef struct {
    size_t mapped, resident;
} ProcessMemory;

/* A `process` of 0 means the calling process. */
ProcessMemory process_memory(pid_t process);

/* Starts a program, which is killed when the calling thread ends. `arguments` begins with the
 * program's name and ends with a null. Its standard output and error go to the file `output`.
 * Returns -1 and sets errno if fork() fails. If the program cannot be run, the child writes that to
 * the file and exits. */
pid_t process_spawn(const char *const *arguments, const char *output);

/* Redirects the caller's file descriptors from `first` to `last`, inclusive, to /dev/null. */
void process_redirect_to_null(int first, int last);

#endif

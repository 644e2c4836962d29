#ifndef SKORO_OS_UNIQUE_ID_H
#define SKORO_OS_UNIQUE_ID_H

/* Sixteen hex digits that no other process will draw. */
typedef struct {
    char text[17];
} UniqueId;

UniqueId unique_id(void);

#endif

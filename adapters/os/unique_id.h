/* Random identifiers, which tell one process from every other without any coordination. */
#ifndef SKORO_OS_UNIQUE_ID_H
#define SKORO_OS_UNIQUE_ID_H

/* 64 random bits, as 16 hex digits. */
typedef struct {
    char text[17];
} UniqueId;

UniqueId unique_id(void);

#endif

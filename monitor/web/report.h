/* Writes the HTML report of a comparison of two recordings. It has the same plots as the dashboard,
 * with its scripts and data inlined in one file that needs no server. To keep the file under 5 MB,
 * the worst checks get their plots first, and the rest may get none. */
#ifndef SKORO_REPORT_H
#define SKORO_REPORT_H

#include "monitor/files/verdict/outcome.h"

/* The recordings must be loaded. */
bool report_write(const Outcomes *outcomes, const Comparison *comparison, Buffer *html,
                  Problem *problem);

/* Writes a page that holds only the error. */
void report_write_error(const char *message, Buffer *html);

#endif

/* The dashboard's views for two recordings, as one page that needs no server. */
#ifndef SKORO_REPORT_H
#define SKORO_REPORT_H

#include "monitor/files/verdict/outcome.h"

/* The recordings must be loaded. */
bool report_write(const Outcomes *outcomes, const Comparison *comparison, Buffer *html,
                  Problem *problem);

#endif

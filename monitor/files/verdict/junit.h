/* Writes JUnit XML for a CI server. A comparison's outcomes get one test case for each check,
 * through outcomes_junit, and an error that left no outcome gets a test case of its own. */
#ifndef SKORO_VERDICT_JUNIT_H
#define SKORO_VERDICT_JUNIT_H

#include "adapters/base/buffer.h"

void junit_write_error(const char *message, Buffer *xml);

#endif

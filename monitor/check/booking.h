/* What a pair's matches have proved, entered in the system's account. A match has free ends, so
 * where one breaks off or begins in mid-run, a slack of the system goes unproved, and is lost.
 * An edge of a condition is like an end of the run. */
#ifndef SKORO_BOOKING_H
#define SKORO_BOOKING_H

#include "matcher.h"
#include "pair_progress.h"
#include "shades.h"

typedef struct Booking Booking;

/* The progress and the matcher must outlive it. Times are the pair's. */
Booking *booking_create(const PairProgress *progress, const Matcher *matcher, double slack);
void booking_destroy(Booking *booking);

void booking_begin_pair(Booking *booking);

/* Books all that the progress has settled. The rest need it up to date. */
void booking_update(Booking *booking);

void booking_begin_line(Booking *booking, SkoroSide side, double time);

/* Before the line is forgotten. */
void booking_end_line(Booking *booking, SkoroSide side);

/* A line across lost samples of the side has been compared. */
void booking_pass_bridge(Booking *booking, SkoroSide side, Span bridge);

/* The match has died within `step`, and lost samples may be why. */
void booking_excuse(Booking *booking, Span step);

/* The next match has begun: at a sample of each side, which after a long step is far on. */
void booking_resume(Booking *booking);

/* Books the rest of the system's run as it stands. */
void booking_settle(Booking *booking);

/* What it has booked as excluded or lost since the pair began. */
const Shades *booking_shades(const Booking *booking);

#endif

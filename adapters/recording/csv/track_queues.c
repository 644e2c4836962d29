#include "track_queues.h"

#include "adapters/base/memory.h"
#include "time_order.h"

enum { MAX_WAITING_NUMBERS = 250000000 };

/* This stands before the values in each row of a queue. */
typedef struct {
    Timestamp timestamp;
    size_t line, run;
} Place;

enum { PLACE_WIDTH = (sizeof(Place) + sizeof(double) - 1) / sizeof(double) };

typedef struct {
    size_t *picks, count;
    RowQueue rows;
    size_t unread; /* of its rows in the file; SIZE_MAX if that is not known */
    size_t taken,
        run_start; /* the number of rows that have reached the front, in all and before this run */
    TimeOrder order;
    Place front; /* of its next row, if `has_front` */
    bool has_front;
} Track;

struct TrackQueues {
    RowReader *reader;
    const LongTable *table;
    Track *tracks;
    size_t count;
    bool is_reversed, is_at_end;
    size_t waiting; /* the numbers in all queues */
    RunLabel *runs; /* in the order of the file */
    size_t run_count;
    size_t last_run; /* of the last row that was returned, or NO_NAME */
    double origin;   /* the time of the file's oldest record, in seconds */
    Buffer label;
};

static bool is_long(const TrackQueues *queues)
{
    return queues->table->label_columns.count > 0;
}

static TimeParser *time_of(const TrackQueues *queues, const Track *track)
{
    return &queues->reader->parser->times[is_long(queues) ? 0 : track - queues->tracks];
}

TrackQueues *track_queues_create(RowReader *reader, const LongTable *table)
{
    const RowParser *parser = reader->parser;
    TrackQueues *queues = allocate(1, sizeof *queues);
    *queues = (TrackQueues){reader, table, .is_reversed = reader->stream->dialect->is_newest_first,
                            .last_run = NO_NAME, .origin = NAN};
    queues->count = is_long(queues) ? table->labels.count : parser->time_count;
    queues->tracks = allocate(queues->count, sizeof(Track));
    for (size_t k = 0; k < parser->count; k++) {
        Track *track = &queues->tracks[parser->picks[k].source.track];
        track->picks = grow(track->picks, track->count, sizeof(size_t));
        track->picks[track->count++] = k;
    }
    for (size_t k = 0; k < queues->count; k++) {
        Track *track = &queues->tracks[k];
        track->rows = (RowQueue){.width = PLACE_WIDTH + track->count, .limit = MAX_WAITING_NUMBERS};
        track->unread = track->count == 0 ? 0 : is_long(queues) ? table->surveys[k].rows : SIZE_MAX;
        track->order = (TimeOrder){file_input_name(reader->stream->input),
                                   .is_time_of_day = time_of(queues, track)->axis->is_time_of_day};
    }
    return queues;
}

void track_queues_destroy(TrackQueues *queues)
{
    if (!queues)
        return;
    for (size_t k = 0; k < queues->count; k++) {
        free(queues->tracks[k].picks);
        row_queue_free(&queues->tracks[k].rows);
    }
    free(queues->tracks);
    free(queues->runs);
    buffer_free(&queues->label);
    free(queues);
}

static bool is_blank(const RecordStream *stream, size_t column)
{
    CsvCell cell = record_stream_cell(stream, column);
    return cell.kind == CELL_EMPTY || (cell.kind == CELL_NUMBER && isnan(cell.value)) ||
           literal_is_placeholder(record_cell(&stream->record, column));
}

/* A time column that is shorter than the others is padded, and so are its signals. */
static bool is_padding(const TrackQueues *queues, const Track *track)
{
    const RowParser *parser = queues->reader->parser;
    bool is_padded =
        parser->time_count > 1 && is_blank(parser->stream, time_of(queues, track)->axis->time);
    for (size_t k = 0; is_padded && k < track->count; k++)
        is_padded = is_blank(parser->stream, parser->picks[track->picks[k]].source.column);
    return is_padded;
}

static bool enqueue(TrackQueues *queues, Track *track, FileRow *row, Problem *problem)
{
    RowParser *parser = queues->reader->parser;
    if (track->count == 0 || is_padding(queues, track))
        return true;
    if (!time_parser_read(time_of(queues, track), row, problem))
        return false;
    double *queued = (queues->waiting += track->rows.width) <= MAX_WAITING_NUMBERS
                         ? row_queue_push(&track->rows)
                         : NULL;
    if (!queued)
        return FAIL_AT(parser->stream, problem, "%s",
                       "to put its rows in order takes more than the limit of 2 GB; sort it by "
                       "time, or pick fewer --signals");
    memcpy(queued, &(Place){row->timestamp, parser->stream->line, queues->run_count - 1},
           sizeof(Place));
    track->unread -= track->unread != SIZE_MAX;
    if (row->timestamp.per_second != 0 && (queues->is_reversed || isnan(queues->origin)))
        queues->origin = timestamp_seconds(row->timestamp);
    for (size_t k = 0; k < track->count; k++) {
        if (!row_parser_read_value(parser, &parser->picks[track->picks[k]],
                                   &queued[PLACE_WIDTH + k], problem))
            return false;
    }
    return true;
}

static bool enqueue_labelled(TrackQueues *queues, FileRow *row, Problem *problem)
{
    const RecordStream *stream = queues->reader->stream;
    label_of_record(&stream->record, &queues->table->label_columns, &queues->label);
    if (queues->label.size == 0)
        return FAIL_AT(stream, problem,
                       "the row names no signal in column %zu; correct it, or give --name-column "
                       "none if the table is not long",
                       queues->table->label_columns.items[0] + 1);
    size_t index =
        names_find(&queues->table->labels, (Text){queues->label.data, queues->label.size});
    if (index == NO_NAME || (queues->tracks[index].count > 0 && queues->tracks[index].unread == 0))
        return FAIL_AT(stream, problem, "%s", "it changed while it was read");
    return enqueue(queues, &queues->tracks[index], row, problem);
}

/* `row` serves as scratch space. */
static bool read_record(TrackQueues *queues, FileRow *row, Problem *problem)
{
    RowReader *reader = queues->reader;
    *row = (FileRow){.values = row->values, .begins_run = reader->rows == 0};
    ReadResult result = row_reader_next(reader, row, problem);
    queues->is_at_end = result != READ_ROW;
    if (result != READ_ROW)
        return result == READ_END;
    reader->rows++;
    if (!row_parser_read_run(reader->parser, row, problem))
        return false;
    if (row->begins_run) {
        queues->runs = grow(queues->runs, queues->run_count, sizeof(RunLabel));
        queues->runs[queues->run_count++] = reader->parser->run;
    }
    if (is_long(queues))
        return enqueue_labelled(queues, row, problem);
    for (size_t k = 0; k < queues->count; k++) {
        if (!enqueue(queues, &queues->tracks[k], row, problem))
            return false;
    }
    return true;
}

static const double *front_row(const TrackQueues *queues, const Track *track)
{
    return row_queue_at(&track->rows, queues->is_reversed ? track->rows.count - 1 : 0);
}

/* Takes the place of the track's next row, and checks that it follows the one before. */
static bool take_front(const TrackQueues *queues, Track *track, Problem *problem)
{
    enum { HALF_A_DAY = 43200 };
    const TimeAxis *axis = time_of(queues, track)->axis;
    size_t run = track->front.run;
    memcpy(&track->front, front_row(queues, track), sizeof(Place));
    FileRow row = {track->front.timestamp,
                   .begins_run = track->taken == 0 || track->front.run != run,
                   .line = track->front.line};
    track->run_start = row.begins_run ? track->taken : track->run_start;
    if (axis->time == NO_NAME && axis->row_counter == NO_NAME)
        row.timestamp = time_axis_period_timestamp(axis, (double)(track->taken - track->run_start));
    /* A track may begin only after the file has passed midnight. */
    if (track->taken++ == 0)
        track->order.days = queues->origin - timestamp_seconds(row.timestamp) > HALF_A_DAY;
    track->has_front = time_order_take(&track->order, &row, problem);
    track->front.timestamp = row.timestamp;
    return track->has_front;
}

static bool is_before(const TrackQueues *queues, const Place *a, const Place *b)
{
    return a->run != b->run ? (a->run < b->run) != queues->is_reversed
                            : time_goes_back(b->timestamp, a->timestamp);
}

/* Sets `first` to the earliest place of any track, or to null if no track has a row left. */
static bool find_first(TrackQueues *queues, FileRow *scratch, const Place **first, Problem *problem)
{
    *first = NULL;
    for (Track *track = queues->tracks; track < queues->tracks + queues->count; track++) {
        while (!queues->is_at_end &&
               (queues->is_reversed || (track->rows.count == 0 && track->unread > 0))) {
            if (!read_record(queues, scratch, problem))
                return false;
        }
        if (!track->has_front && track->rows.count > 0 && !take_front(queues, track, problem))
            return false;
        if (track->has_front && (!*first || is_before(queues, &track->front, *first)))
            *first = &track->front;
    }
    /* The rest of the file has no picked sample, but it may be damaged. */
    while (!*first && !queues->is_at_end) {
        if (!read_record(queues, scratch, problem))
            return false;
    }
    return true;
}

static void dequeue(TrackQueues *queues, Track *track, double *values)
{
    for (size_t k = 0; k < track->count; k++)
        values[track->picks[k]] = front_row(queues, track)[PLACE_WIDTH + k];
    if (queues->is_reversed)
        track->rows.count--;
    else
        row_queue_pop(&track->rows);
    queues->waiting -= track->rows.width;
    track->has_front = false;
}

ReadResult track_queues_next(TrackQueues *queues, FileRow *row, Problem *problem)
{
    const RowParser *parser = queues->reader->parser;
    const Place *first = NULL;
    if (!find_first(queues, row, &first, problem))
        return READ_ERROR;
    if (!first && (queues->last_run != NO_NAME || queues->run_count == 0))
        return READ_END;
    /* A file with no picked sample still yields one row, to begin its run. */
    Place place = first ? *first : (Place){.timestamp = {0, 0, 1}};
    *row =
        (FileRow){place.timestamp,
                  row->values,
                  parser->times->axis->run != NO_NAME ? &queues->runs[place.run] : NULL,
                  place.run != queues->last_run,
                  place.line,
                  !queues->is_at_end && parser->stream->offset >= parser->stream->whole_lines_end};
    queues->last_run = place.run;
    for (size_t k = 0; k < parser->count; k++)
        row->values[k] = absent_value();
    for (Track *track = queues->tracks; track < queues->tracks + queues->count; track++) {
        if (track->has_front && !is_before(queues, &place, &track->front))
            dequeue(queues, track, row->values);
    }
    return READ_ROW;
}

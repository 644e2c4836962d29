/* Reads a recording of any format, which it knows by its content. */
#ifndef SKORO_FILE_READER_H
#define SKORO_FILE_READER_H

#include "format.h"

/* Open it, pick from its contents, and then read its rows. */
typedef struct FileReader FileReader;

/* "-" is standard input. The path and the options' texts must outlive the reader. */
FileReader *file_reader_open(const char *path, const ReadOptions *options, Problem *problem);

/* Takes null. */
void file_reader_close(FileReader *reader);

/* Reading may add to its warnings. */
const Contents *file_reader_contents(const FileReader *reader);

/* The channels must be distinct, and such as can be read. */
bool file_reader_select(FileReader *reader, const Pick *picks, size_t count, Problem *problem);
ReadResult file_reader_next(FileReader *reader, FileRow *row, Problem *problem);

/* From 0 to 1; or 0, if that is not known. */
double file_reader_progress(const FileReader *reader);
bool file_reader_can_be_reopened(const FileReader *reader);

/* Goes back to the first row of one that can be reopened, with the same picks. What points into its
 * contents is void. */
bool file_reader_rewind(FileReader *reader, Problem *problem);

/* Logs those that it has not logged yet. */
void file_reader_log_warnings(FileReader *reader);

#endif

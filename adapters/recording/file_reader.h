/* Reads a recording of any format, which it recognises by the file's first bytes. Open the file,
 * select channels from its contents, and then read its rows in order. The rows go on to a timeline,
 * as a live stream's samples do. A reader belongs to one thread at a time. */
#ifndef SKORO_RECORDING_FILE_READER_H
#define SKORO_RECORDING_FILE_READER_H

#include "format.h"

typedef struct FileReader FileReader;

/* The path "-" means standard input. The path and the options' strings must outlive the reader. */
FileReader *file_reader_open(const char *path, const ReadOptions *options, Problem *problem);

void file_reader_close(FileReader *reader);

/* Reading rows may add warnings to the contents. */
const Contents *file_reader_contents(const FileReader *reader);

/* Call this once, before the first row. The channels must be readable. The picks are copied. */
bool file_reader_select(FileReader *reader, const ChannelPick *picks, size_t count,
                        Problem *problem);
ReadResult file_reader_next(FileReader *reader, FileRow *row, Problem *problem);

/* The fraction of the file that has been read, or 0 if its size is not known. */
double file_reader_progress(const FileReader *reader);
/* False for a pipe or standard input. */
bool file_reader_can_be_reopened(const FileReader *reader);

/* Reopens the file at its first row, with the same picks and warnings. This invalidates all
 * pointers into the contents. */
bool file_reader_rewind(FileReader *reader, Problem *problem);

/* Adds a warning that the caller has found in the rows. */
void file_reader_warn(FileReader *reader, const char *warning);

/* Logs the warnings that have not been logged yet. */
void file_reader_log_warnings(FileReader *reader);

#endif

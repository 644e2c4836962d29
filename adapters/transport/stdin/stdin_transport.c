#include "stdin_transport.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "adapters/base/memory.h"

enum { BLOCK_SIZE = 1 << 16, MAX_TOPIC_LENGTH = 64 };

typedef struct {
    Source base;
    Names topics;
    size_t max_line;
    Buffer text;
    size_t consumed;  /* bytes of `text` that have been delivered or skipped */
    bool is_skipping; /* the rest of a line that is too long */
} StdinSource;

static Source *stdin_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                                 Problem *problem)
{
    (void)endpoint;
    (void)problem;
    StdinSource *source = allocate(1, sizeof *source);
    source->base.descriptor = STDIN_FILENO;
    source->max_line = options->max_message + MAX_TOPIC_LENGTH;
    for (size_t k = 0; k < options->topics.count; k++)
        names_add(&source->topics, text_of(options->topics.items[k]));
    link_change(link, LINK_UP, "");
    return &source->base;
}

/* Returns false if there is nothing to read yet. Other processes may share the open file, so it is
 * polled and not made non-blocking. */
static bool read_more(StdinSource *source)
{
    if (source->base.descriptor < 0 || poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) != 1)
        return false;
    buffer_drop_front(&source->text, source->consumed);
    source->consumed = 0;
    char block[BLOCK_SIZE];
    ssize_t size = read(STDIN_FILENO, block, sizeof block);
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return false;
    /* At the end of the file, this terminates a last line that has no newline. */
    buffer_add(&source->text, size > 0 ? block : "\n", size > 0 ? (size_t)size : 1);
    source->base.descriptor = size > 0 ? STDIN_FILENO : -1;
    return true;
}

static void deliver_line(StdinSource *source, Text line, const Receiver *receiver)
{
    const char *space = memchr(line.data, ' ', line.size);
    Text topic = {line.data, space ? (size_t)(space - line.data) : line.size};
    if (space && names_find(&source->topics, topic) != NO_NAME) {
        receiver->message(receiver->context,
                          &(Message){topic, .payload = text_after(line, topic.size + 1)});
    } else if (text_equals(line, "end")) {
        source->base.descriptor = -1;
        source->base.has_ended = true;
    } else if (line.size > 0 && !text_equals(line, "\r")) {
        Problem why;
        problem_set(&why, "a line must begin with its stream (%s) and a space, not with \"%s\"",
                    names_listing(&source->topics).text, text_excerpt(topic).text);
        receiver_report_error(receiver, RECEIVE_MALFORMED, why.text);
    }
}

static size_t stdin_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    StdinSource *source = (StdinSource *)base;
    size_t count = 0;
    while (count < max_count && !base->has_ended) {
        Text rest =
            text_after((Text){buffer_text(&source->text), source->text.size}, source->consumed);
        const char *end = memchr(rest.data, '\n', rest.size);
        if (end) {
            if (!source->is_skipping)
                deliver_line(source, (Text){rest.data, (size_t)(end - rest.data)}, receiver);
            source->is_skipping = false;
            source->consumed += (size_t)(end - rest.data) + 1;
            count++;
        } else if (rest.size > source->max_line) {
            if (!source->is_skipping)
                receiver_report_error(receiver, RECEIVE_OVERSIZED,
                                      "a line is longer than `max_message`; send smaller batches");
            source->is_skipping = true;
            source->consumed += rest.size;
            count++;
        } else if (!read_more(source)) {
            base->has_ended = base->descriptor < 0;
            break;
        }
    }
    return count;
}

static void stdin_close_source(Source *base)
{
    StdinSource *source = (StdinSource *)base;
    names_free(&source->topics);
    buffer_free(&source->text);
    free(source);
}

const Transport TRANSPORT_STDIN = {
    .name = "standard input",
    .preposition = "on",
    .has_topics = true,
    .open_source = stdin_open_source,
    .drain = stdin_drain,
    .close_source = stdin_close_source,
};

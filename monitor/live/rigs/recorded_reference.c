#include "recorded_reference.h"

#include "adapters/base/memory.h"
#include "monitor/binding/name_columns.h"
#include "monitor/files/input/signal_selection.h"

struct RecordedReference {
    SkoroTrace table, lead_in;
    double waited; /* before its trigger */
    double epoch;
    const StreamBinding *binding;
    Timeline *reference;
    double system_epoch;
    bool is_new_run; /* the system has begun a run, and has sent no point of it yet */
    size_t next_row;
};

static bool select_signals(Recording *recording, StreamBinding *binding, Problem *problem)
{
    const Contents *contents = recording_contents(recording);
    Names own = contents_signals(contents);
    const Names *names =
        contents->is_nameless && own.count == binding->signals.count ? &own : &binding->signals;
    ChannelPick *picks = allocate(names->count, sizeof *picks);
    bool is_found = true;
    for (size_t k = 0; is_found && k < names->count; k++) {
        is_found = signal_selection_find(contents, names->items[k], &picks[k].channel, problem) ||
                   FAIL(problem, "%s. `rename` gives a signal another name", problem->text);
        /* If a channel has both codes and names, a live system is more likely to send the codes. */
        const Channel *channel = is_found ? &contents->channels[picks[k].channel] : NULL;
        picks[k].as_states = (binding->columns.is_state && binding->columns.is_state[k]) ||
                             (channel && channel_has_states(channel) && !channel->has_codes);
        for (size_t before = 0; is_found && before < k; before++)
            is_found = picks[before].channel != picks[k].channel ||
                       FAIL(problem, "%s: \"%s\" and \"%s\" are one column of it; use one name",
                            contents->file, names->items[before], names->items[k]);
    }
    if (is_found)
        binding_add_name_columns(&binding->columns, NULL, contents, &picks);
    is_found = is_found && recording_select(recording, picks, binding->columns.width, problem);
    free(picks);
    names_free(&own);
    return is_found;
}

Recording *recorded_reference_load(StreamBinding *binding, Problem *problem)
{
    ReadOptions options = request_read_options(&(FileRequest){0}, binding->config);
    Recording *recording =
        recording_open(binding->config->file, &options, binding->config, problem);
    bool is_loaded = recording && select_signals(recording, binding, problem);
    if (is_loaded && binding->config->trigger)
        recording_set_trigger(recording, &binding->columns.trigger, binding->columns.on_change,
                              binding->lead_in);
    is_loaded = is_loaded && recording_load(recording, NULL, problem) &&
                recording_require_one_run(recording, problem);
    if (recording)
        recording_log_warnings(recording);
    if (is_loaded)
        return recording;
    recording_close(recording);
    return NULL;
}

static void read_row(RecordedReference *player)
{
    size_t row = player->next_row++;
    timeline_add(player->reference, player->table.times[row],
                 player->table.values + row * player->binding->columns.width);
}

static void note_run(void *context, const RunStart *run)
{
    RecordedReference *player = context;
    player->system_epoch = run->epoch;
    player->is_new_run = true;
}

static void keep_pace(void *context, const Point *point)
{
    RecordedReference *player = context;
    const SkoroTrace *table = &player->table;
    double time = point->time + (player->system_epoch - player->epoch);
    if (player->is_new_run) {
        /* If the system starts in the middle of the recording, one horizon before that is
         * enough. */
        SkoroTrace needed = trace_between(*table, player->binding->columns.width,
                                          time - player->binding->longest_horizon, time);
        player->is_new_run = false;
        player->next_row = (size_t)(needed.times - table->times);
        timeline_begin_run(player->reference, &(RunStart){.epoch = player->epoch,
                                                          .until = table->times[table->count - 1],
                                                          .waited = player->waited});
        for (size_t row = 0; player->next_row == 0 && row < player->lead_in.count; row++)
            timeline_add_lead_in(player->reference, player->lead_in.times[row],
                                 player->lead_in.values + row * player->binding->columns.width);
        read_row(player);
    }
    /* Rows are added in time order, as `skoro check` reads them. But a later row is added early if
     * the last row is more than a time tolerance behind, so that no verdict has to wait for it. A
     * system that comes near the end may stop there, and the last rows must still be checked. */
    bool is_near_end = table->times[table->count - 1] - time <= player->binding->lead_in / 2;
    while (player->next_row < table->count &&
           (is_near_end || table->times[player->next_row] <= time ||
            table->times[player->next_row - 1] < time - player->binding->smallest_max_lag))
        read_row(player);
}

RecordedReference *recorded_reference_create(const Recording *recording,
                                             const StreamBinding *binding, Stream *const streams[2])
{
    RecordedReference *player = allocate(1, sizeof *player);
    *player = (RecordedReference){recording_rows(recording, 1),
                                  recording_lead_in(recording, 1),
                                  recording_block(recording)->runs[0].start.waited,
                                  recording_epoch(recording, 1),
                                  binding,
                                  .reference = stream_timeline(streams[SKORO_REFERENCE])};
    stream_set_reference_feed(streams[SKORO_SYSTEM],
                              (TimelineListener){note_run, .point = keep_pace, .context = player});
    return player;
}

void recorded_reference_destroy(RecordedReference *player)
{
    free(player);
}

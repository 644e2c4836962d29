#include "narration.h"

static void indent(const char *rig)
{
    printf("    %s%s", rig ? rig : "", rig ? ": " : "");
}

static void narrate_probe(const Probe *probe, const char *where)
{
    if (probe->is_planted)
        printf("; %s, the %s's %s has a gross error at %g", where, STREAM_NAMES[probe->side],
               TRUE_NAMES[probe->signal], probe->time);
}

static void narrate_run(const TrueRig *rig, size_t index)
{
    const TrueRun *run = &rig->scenario.runs[index];
    printf("run %zu lasts %g s, and the system's %g s", index + 1, run->length, run->system_length);
    if (run->pause.from <= run->pause.until)
        printf("; both pause from %g to %g", run->pause.from, run->pause.until);
    if (run->fault.is_planted)
        printf("; %s is off by %g from %g to %g", TRUE_NAMES[run->fault.signal], run->fault.offset,
               run->fault.span.from, run->fault.span.until);
    narrate_probe(&rig->probes[index], "live");
    narrate_probe(&rig->more_probes[index], "in a second recording");
    putchar('\n');
}

void narrate_rig(const char *name, const TrueRig *rig)
{
    const Scenario *scenario = &rig->scenario;
    printf("%s%s%slag %g; the model takes %g s for each, from %g s on\n", name ? name : "",
           name ? ": " : "", scenario->has_seq ? "with seq; " : "", scenario->lag,
           scenario->model_pace, scenario->model_delay);
    for (size_t k = 0; k < scenario->run_count; k++)
        narrate_run(rig, k);
    for (const Mishap *item = rig->mishaps.items; item < rig->mishaps.items + rig->mishaps.count;
         item++)
        printf("%s of the %s between %g in run %zu and %g in run %zu\n", MISHAP_NAMES[item->kind],
               STREAM_NAMES[item->side], item->span.from, item->runs[0] + 1, item->span.until,
               item->runs[1] + 1);
}

void narrate_packet(const char *prefix, const Packet *packet)
{
    printf("%.6f %s%s: run %zu, t=%.6f, seq %lld, values %g %g %g%s%s%s\n", packet->arrives_at,
           prefix, STREAM_NAMES[packet->side], packet->run + 1, packet->timestamp,
           (long long)packet->seq, packet->values[0], packet->values[1], packet->values[2],
           packet->flag ? "" : " (off)", packet->unusable ? " (unusable)" : "",
           packet->is_extra ? " (astray)" : "");
}

void narrate_alarm(const AlarmEvent *event)
{
    indent(event->rig);
    printf("%s %s: %s\n", REASON_NAMES[event->reason], event->is_raised ? "raised" : "cleared",
           event->message);
}

void narrate_report(const char *rig, const RunReport *report)
{
    const IncompleteReasons *found = report->incomplete_reasons;
    indent(rig);
    printf("run %s %s, t=%.14g to %.14g: %s\n", report->run.text, VERDICT_NAMES[report->verdict],
           report->span.from, report->span.until,
           found->count > 0 ? found->items[0].text : "whole");
    for (const LostSpan *item = found->lost.items; item < found->lost.items + found->lost.count;
         item++)
        printf("      it lacks %s from %.14g to %.14g\n", LOSS_CAUSE_NAMES[item->cause], item->from,
               item->until);
}

void narrate_status(const char *rig, const CheckStatus *status, double now)
{
    indent(rig);
    printf("%s at %.3f: %g compared, %g lost, %g pending\n", CHECK_STATE_NAMES[status->state], now,
           status->coverage.compared, status->coverage.lost, status->coverage.pending);
}

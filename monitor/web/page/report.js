/* The report of a comparison of two recordings. Its data is embedded in the page by
 * monitor/web/report.c, so it fetches nothing. This script is loaded last, and starts the page. */
"use strict";
/* global element, byId, fill, badge, figure, short, duration, timeText, chosen, linkTo, Detail, checkCard, onAppearanceChange, diagnosisText, spanOf */

/** @type {CheckReport} */
const report = JSON.parse(String(byId("data").textContent));
const VERDICTS = ["violates", "incomplete", "conforms"];
const outcomes = [...report.checks].sort(
  (a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict),
);

/** @type {Detail | null} */
let shownDetail = null;

/** @param {Violation} violation */
function headline({ signal, diagnosis }) {
  return diagnosis ? `${signal}: ${diagnosisText(diagnosis)}` : signal;
}

/**
 * Merges the close view of a violation, which has finer samples, into the view of the whole run.
 * @param {View} whole
 * @param {View} close
 * @returns {View}
 */
function spliced(whole, close) {
  /** @type {(outer: number[], inner: number[], width: number) => number[]} */
  const splice = (outer, inner, width) => {
    if (inner.length === 0) return outer;
    const part = (/** @type {(time: number) => boolean} */ isKept) =>
      outer.filter((_, k) => isKept(outer[k - (k % width)]));
    const [from, until] = [inner[0], inner[inner.length - width]];
    return [...part((time) => time < from), ...inner, ...part((time) => time > until)];
  };
  const signals = close.signals.map((inner) => {
    const outer = whole.signals.find(({ name }) => name === inner.name) || inner;
    return {
      ...inner,
      reference: splice(outer.reference, inner.reference, 2),
      system: splice(outer.system, inner.system, 2),
      difference: splice(outer.difference, inner.difference, 2),
      lag: splice(outer.lag, inner.lag, 2),
      band: splice(outer.band, inner.band, 3),
    };
  });
  const [outer, inner] = [whole.history || [], close.history || []];
  const history = [
    ...outer.filter(([time]) => inner.length === 0 || time < inner[0][0]),
    ...inner,
    ...outer.filter(([time]) => inner.length > 0 && time > inner[inner.length - 1][0]),
  ];
  return { ...whole, signals, history, diagram: close.diagram };
}

/**
 * @param {Outcome} outcome
 * @param {Violation | undefined} current
 */
function violationRows(outcome, current) {
  const rows = outcome.violations.map((violation, k) => {
    const cleared =
      violation.cleared_at === null
        ? "not cleared"
        : `cleared at ${timeText(violation.cleared_at)}`;
    const run = violation.run === undefined ? "" : `run ${violation.run}, `;
    const parts = [
      element(
        "div",
        "row",
        badge("violates", timeText(violation.detected_at)),
        element("span", "faint", run + cleared),
      ),
      violation.diagnosis ? element("strong", "", headline(violation)) : null,
      element("div", "", violation.message),
    ];
    return violation.view
      ? linkTo({ check: outcome.name, alarm: String(k) }, violation === current, "event", ...parts)
      : element("div", "event", ...parts);
  });
  const unlisted = outcome.violation_count - rows.length;
  return [
    ...rows,
    unlisted > 0 && element("p", "faint", `and ${unlisted} more; --json lists them`),
    rows.length === 0 && element("p", "faint", "None."),
  ];
}

// The address's fragment holds the chosen check, so the link must not change it.
function leftOutLink() {
  const count = report.left_out;
  const link = element("a", "", `${count} column${count === 1 ? "" : "s"} left out`);
  link.setAttribute("href", "#reading");
  link.addEventListener("click", (event) => {
    event.preventDefault();
    byId("reading").scrollIntoView();
  });
  return link;
}

function showReport() {
  const outcome = outcomes.find(({ name }) => name === chosen().get("check")) || outcomes[0];
  const violation = outcome.violations[Number(chosen().get("alarm") || 0)];
  const distanceText = (/** @type {Outcome} */ { distance, threshold }) =>
    `${short(distance)} of ${short(threshold)}`;
  fill(
    byId("summary"),
    badge(report.verdict),
    element("span", "", `${report.system} against the reference ${report.reference}`),
    report.left_out > 0 && leftOutLink(),
  );
  fill(
    byId("checks"),
    ...outcomes.map((each) =>
      checkCard({ check: each.name }, each === outcome, {
        title: each.name,
        state: each.verdict,
        note: `distance ${distanceText(each)}`,
      }),
    ),
  );

  if (shownDetail) shownDetail.destroy();
  const detail = (shownDetail = new Detail(byId("detail"), false));
  const figures = element(
    "div",
    "figures",
    figure("distance", distanceText(outcome)),
    figure("violations", String(outcome.violation_count)),
    outcome.shown_run
      ? figure(
          `distance of run ${outcome.shown_run.run}, which is plotted`,
          short(outcome.shown_run.distance),
        )
      : null,
    report.offset === undefined
      ? null
      : figure("added to the system's timestamps", duration(report.offset)),
  );
  fill(
    detail.heading,
    element("div", "row", element("h2", "", outcome.name), badge(outcome.verdict)),
    figures,
  );
  fill(
    detail.notices,
    ...outcome.incomplete.map((text) => element("div", "card notice incomplete", text)),
    violation
      ? element(
          "div",
          "card notice violates",
          element("strong", "headline", headline(violation)),
          `${violation.message}.`,
        )
      : null,
    !outcome.view &&
      outcome.distance !== null &&
      element(
        "div",
        "card faint",
        "Its plots are left out to keep this file small; --signals picks fewer.",
      ),
  );
  detail.notices.hidden = !detail.notices.firstChild;
  fill(detail.events, ...violationRows(outcome, violation));
  const [whole, close] = [outcome.view, violation && violation.view];
  detail.show(
    whole && close ? spliced(whole, close) : whole || null,
    outcome.violations
      .filter((each) => each.run === outcome.violations[0].run)
      .map((each) => each.detected_at),
    close ? spanOf(close) : null,
  );
}

fill(
  byId("reading"),
  element("h3", "", "How the files were read"),
  ...report.reading
    .trimEnd()
    .split("\n")
    .map((line) => element("p", line.startsWith(" ") ? "indented" : "", line.trim())),
);
addEventListener("hashchange", showReport);
onAppearanceChange(() => shownDetail && shownDetail.redraw());
showReport();

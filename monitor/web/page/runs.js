/* The dashboard's table of a check's latest runs and their verdicts. */
"use strict";
/* exported showRuns */
/* global element, fill, badge, short, duration */

const MAX_RUN_ROWS = 100;
const RUN_COLUMNS = ["Run", "Verdict", "Distance", "Length", "Ended", "Not compared"];

/** @param {RunEvent} run */
function runRow(run) {
  const cells = [
    String(run.run),
    badge(run.state),
    short(run.distance),
    duration(run.from === null || run.until === null ? null : run.until - run.from),
    new Date(run.wall * 1000).toLocaleTimeString(),
    run.incomplete.join("; "),
  ];
  return element("tr", "", ...cells.map((cell) => element("td", "", cell)));
}

/**
 * Shows the newest run first. The card is hidden until a run has ended.
 * @param {HTMLElement} card
 * @param {RunEvent[]} runs of one check, the oldest first
 */
function showRuns(card, runs) {
  card.hidden = runs.length === 0;
  const counts = ["violates", "incomplete", "conforms"].flatMap((state) => {
    const count = runs.filter((run) => run.state === state).length;
    return count > 0 ? [badge(state, `${count} ${state}`)] : [];
  });
  const head = element("tr", "", ...RUN_COLUMNS.map((name) => element("th", "faint", name)));
  const rows = runs.slice(-MAX_RUN_ROWS).reverse().map(runRow);
  fill(
    card,
    element("div", "row", element("h3", "", "Latest runs"), element("span", "row", ...counts)),
    element(
      "div",
      "events",
      element("table", "runs", element("thead", "", head), element("tbody", "", ...rows)),
    ),
  );
}

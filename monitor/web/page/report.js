"use strict";
/* global element, byId, fill, badge, figure, short, moment, chosen, linkTo, Detail, checkCard, onLookChange */

/** @type {CheckReport} */
const report = JSON.parse(String(byId("data").textContent));
const VERDICTS = ["violates", "incomplete", "conforms"];
const outcomes = [...report.checks].sort(
  (a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict),
);

/** @type {Detail | null} */
let shownDetail = null;

/**
 * @param {Outcome} outcome
 * @param {Violation | undefined} current
 */
function violationRows(outcome, current) {
  const rows = outcome.violations.map((violation, k) => {
    const cleared =
      violation.cleared_at === null ? "not cleared" : `cleared at ${moment(violation.cleared_at)}`;
    const run = violation.run === undefined ? "" : `run ${violation.run}, `;
    const parts = [
      element(
        "div",
        "row",
        badge("violates", moment(violation.detected_at)),
        element("span", "faint", run + cleared),
      ),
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
  const violation = outcome.violations[Number(chosen().get("alarm") || -1)];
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
  const detail = (shownDetail = new Detail(byId("detail")));
  const figures = element(
    "div",
    "figures",
    figure("distance", distanceText(outcome)),
    figure("violations", String(outcome.violation_count)),
  );
  fill(
    detail.heading,
    element("div", "row", element("h2", "", outcome.name), badge(outcome.verdict)),
    figures,
  );
  const back = linkTo({ check: outcome.name }, false, "", "Back to the whole run");
  fill(
    detail.notices,
    ...outcome.incomplete.map((text) => element("div", "card notice incomplete", text)),
    violation
      ? element(
          "div",
          "card notice frozen",
          element("strong", "", "Around this violation: "),
          `${violation.message}. `,
          back,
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
  detail.show(
    (violation || outcome).view || null,
    outcome.violations
      .filter((each) => each.run === outcome.violations[0].run)
      .map((each) => each.detected_at),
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
onLookChange(showReport);
showReport();

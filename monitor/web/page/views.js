"use strict";
/* exported Detail, checkCard, onLookChange */
/* global element, fill, badge, linkTo, short, duration, Plot, signalPlot, distancePlot, lagPlot, drawDiagram, describeDiagram */

/** @param {string[][]} entries each a class and a label */
function legend(...entries) {
  return element(
    "span",
    "row",
    ...entries.map(([kind, label]) => element("span", `key ${kind}`, label)),
  );
}

/** One check in full. The dashboard and the report share it. */
class Detail {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.heading = element("section", "card");
    this.notices = element("div", "stack");
    this.runs = element("section", "card");
    this.runs.hidden = true;
    this.signals = element("div", "stack");
    this.more = element("p", "faint");
    this.canvas = element("canvas", "diagram");
    this.canvas.setAttribute("role", "img");
    this.caption = element("p", "caption");
    this.events = element("div", "events");
    this.distance = new Plot("plot short");
    this.lag = new Plot("plot short");
    /** @type {Plot[]} */
    this.plots = [];

    const keys = legend(
      ["free", "within tolerance"],
      ["blocked", "too far apart"],
      ["system", "match"],
    );
    this.diagram = element(
      "section",
      "card",
      element("div", "row", element("h3", "", "Free space"), keys),
      this.canvas,
      this.caption,
    );
    const alarms = element("section", "card", element("h3", "", "Alarms"), this.events);
    const left = element("div", "stack", this.signals, this.more);
    const right = element("div", "stack", this.diagram, this.distance.card, this.lag.card, alarms);
    const panels = element("div", "panels", left, right);
    parent.replaceChildren(this.heading, this.notices, this.runs, panels);
    this.show(null, []);
  }

  /**
   * @param {View | null} view
   * @param {number[]} marks the times of alarms, in the stream's own time
   */
  show(view, marks) {
    this.signals.hidden = this.diagram.hidden = !view;
    this.distance.card.hidden = this.lag.card.hidden =
      !view || !view.history || view.history.length === 0;
    const unplotted = view ? view.signal_count - view.signals.length : 0;
    this.more.hidden = unplotted === 0;
    this.more.textContent = `${unplotted} more signals are checked, and not plotted.`;
    if (!view) return;

    const times = marks.map((time) => time - view.epoch);
    view.signals.forEach((signal, k) => {
      if (k === this.plots.length) {
        this.plots.push(new Plot("plot"));
        this.signals.append(this.plots[k].card);
      }
      const band = `within ${short(signal.tolerance * view.threshold)} and ${duration(view.slack)}`;
      const levels = (signal.states || []).map(([level, name]) => `${short(level)} is ${name}`);
      fill(
        this.plots[k].heading,
        element("h3", "", signal.name),
        signal.states
          ? legend(["reference", "reference"], ["system", "system"])
          : legend(["reference", "reference"], ["band", band], ["system", "system"]),
        signal.states ? element("span", "faint", levels.join(", ")) : null,
      );
      signalPlot(this.plots[k], signal, view, times);
    });
    if (!this.distance.card.hidden) {
      fill(
        this.distance.heading,
        element("h3", "", "Distance"),
        element("span", "faint", `dashed: the threshold, ${short(view.threshold)}`),
      );
      fill(
        this.lag.heading,
        element("h3", "", "Lag of the system"),
        element("span", "faint", `dashed: the slack, ${duration(view.slack)}`),
      );
      distancePlot(this.distance, view);
      lagPlot(this.lag, view);
    }
    this.caption.textContent = describeDiagram(view.diagram, view);
    this.canvas.setAttribute("aria-label", this.caption.textContent);
    this.canvas.hidden = !view.diagram;
    if (view.diagram) drawDiagram(this.canvas, view.diagram, view);
  }

  destroy() {
    for (const plot of [...this.plots, this.distance, this.lag]) plot.destroy();
  }
}

/**
 * @param {Record<string, string>} choice
 * @param {boolean} isCurrent
 * @param {{title: string, state: string, note: string}} check
 */
function checkCard(choice, isCurrent, { title, state, note }) {
  const heading = element("div", "row", element("strong", "", title), badge(state));
  return linkTo(choice, isCurrent, `card ${state}`, heading, element("div", "faint", note));
}

/**
 * A canvas does not follow the style sheet, so it must be drawn again.
 * @param {() => void} redraw
 */
function onLookChange(redraw) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  addEventListener("resize", redraw);
}

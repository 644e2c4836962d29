/* The components that the dashboard and the report share: a check's card in the list, and its
 * Detail, which lays out the plots, the diagram and the alarms. */
"use strict";
/* exported Detail, checkCard, onAppearanceChange, diagnosisText, spanOf */
/* global element, fill, badge, linkTo, short, duration, Plot, signalPlot, differencePlot, distancePlot, lagPlot, drawDiagram, describeDiagram */

/** @param {string[][]} entries each a class and a label */
function legend(...entries) {
  return element(
    "span",
    "row",
    ...entries.map(([kind, label]) => element("span", `key ${kind}`, label)),
  );
}

/**
 * Describes a diagnosis in the same words as adapters/diagnosis.c.
 * @param {Diagnosis} diagnosis
 */
function diagnosisText({ kind, amount }) {
  if (amount === null) return "other: no one simple fault explains it";
  const signed = `${amount > 0 ? "+" : ""}${short(amount)}`;
  const percent = `${short(100 * Math.abs(amount - 1), 2)} % ${amount < 1 ? "low" : "high"}`;
  /** @type {Record<string, string>} */
  const texts = {
    late: `${duration(amount)} late`,
    early: `${duration(amount)} early`,
    offset: `an offset of ${signed}`,
    gain: amount > 0 && amount < 2 ? `the gain is ${percent}` : `a gain of ${short(amount)}`,
    stuck: `stuck at ${short(amount, 4)}`,
    noise: `noise with a standard deviation of ${short(amount, 2)}`,
    spike: `a spike of ${signed}`,
    missing: `an excursion of ${signed} is missing`,
  };
  return texts[kind];
}

/** @param {View} view */
function timeToleranceText({ early, late }) {
  return early === late ? duration(late) : `${duration(early)} early or ${duration(late)} late`;
}

/**
 * The times of a view's first and last sample, or null if it has none.
 * @param {View} view
 * @returns {Interval | null}
 */
function spanOf({ signals: [{ reference, system }] }) {
  const ends = [reference, system].flatMap((flat) =>
    flat.length > 0 ? [flat[0], flat[flat.length - 2]] : [],
  );
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : null;
}

/** The three plots of one signal: its two sides, their difference after retiming, and their lag. */
class SignalCard {
  constructor() {
    this.plots = ["plot", "plot short difference", "plot short lag"].map((look) => new Plot(look));
    this.node = element("section", "card", ...this.plots.map((plot) => plot.node));
  }

  /**
   * @param {SignalView} signal
   * @param {Frame} frame
   */
  show(signal, frame) {
    const { view } = frame;
    const [sides, difference, lag] = this.plots;
    const allowed = short(signal.tolerance * view.threshold);
    const percent = signal.relative ? ` or ${short(100 * signal.relative * view.threshold)} %` : "";
    const levels = (signal.states || []).map(([level, name]) => `${short(level)} is ${name}`);
    const lags = timeToleranceText(view);
    const parts = [...new Set(view.uncompared.map(({ part }) => part))];
    fill(
      sides.heading,
      element("h3", "", signal.name),
      legend(
        ["reference", "reference"],
        ["system", "system"],
        ...(signal.states ? [] : [["band", `within ${allowed}${percent} and ${lags}`]]),
        ...parts.map((part) => [part, part]),
      ),
      signal.states ? element("span", "faint", levels.join(", ")) : null,
    );
    const alone = view.signal_count > 1 ? " this signal alone" : "";
    const scaled = signal.relative ? ", scaled to the tolerance near 0" : "";
    fill(
      difference.heading,
      element("h4", "", `Difference after retiming${alone}${scaled}`),
      legend(["band", signal.states ? "the same state" : `±${allowed}`]),
    );
    fill(lag.heading, element("h4", "", "Lag of the system"), legend(["band", lags]));
    signalPlot(sides, signal, frame);
    differencePlot(difference, signal, frame);
    lagPlot(lag, signal, frame);
  }
}

/** Everything that the page shows about the selected check. */
class Detail {
  /**
   * @param {HTMLElement} parent
   * @param {boolean} isLive whether the distances come from past statuses, and not from a recording
   */
  constructor(parent, isLive) {
    this.isLive = isLive;
    this.heading = element("section", "card");
    this.notices = element("div", "stack");
    this.runs = element("section", "card");
    this.runs.hidden = true;
    this.tools = element("div", "row tools");
    this.signals = [element("div", "stack"), element("div", "stack")];
    this.more = element("p", "faint");
    this.canvas = element("canvas", "diagram");
    this.canvas.setAttribute("role", "img");
    this.caption = element("p", "caption");
    this.events = element("div", "events");
    this.distance = new Plot("plot short distance");
    this.distanceCard = element("section", "card", this.distance.node);
    /** @type {SignalCard[]} */
    this.cards = [];
    /** @type {{view: View | null, marks: number[], focus: Interval | null}} */
    this.shown = { view: null, marks: [], focus: null };
    /** @type {Interval | null | undefined} undefined until the user zooms */
    this.window = undefined;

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
    parent.replaceChildren(
      this.heading,
      this.notices,
      this.tools,
      this.signals[0],
      this.distanceCard,
      element("div", "panels", alarms, this.diagram),
      this.runs,
      this.signals[1],
      this.more,
    );
    this.tools.addEventListener("click", ({ target }) => {
      if (target instanceof HTMLButtonElement) this.zoom(target.value === "all" ? null : undefined);
    });
    this.redraw();
  }

  /**
   * @param {View | null} view
   * @param {number[]} marks the times of alarms, in the stream's own time
   * @param {Interval | null} focus where the plots open, if not on all of it
   */
  show(view, marks, focus = null) {
    this.shown = { view, marks, focus };
    this.redraw();
  }

  /** @param {Interval | null | undefined} window */
  zoom(window) {
    this.window = window;
    this.redraw();
  }

  /**
   * @param {View} view
   * @param {Interval} all
   * @returns {Frame}
   */
  frameFor(view, all) {
    const wanted = this.window === undefined ? this.shown.focus : this.window;
    const window = wanted && wanted[1] > all[0] && wanted[0] < all[1] ? wanted : all;
    const button = (/** @type {string} */ value, /** @type {string} */ text) =>
      Object.assign(element("button", "", text), { value });
    fill(
      this.tools,
      window !== all && button("all", "Zoom out"),
      this.shown.focus !== null &&
        window !== this.shown.focus &&
        button("focus", "Zoom to the violation"),
      element("span", "faint", "Drag across a plot to zoom them all."),
    );
    const marks = this.shown.marks.map((time) => time - view.epoch);
    return { view, window, marks, zoom: (chosen) => this.zoom(chosen) };
  }

  /** @param {Frame} frame */
  showDistance(frame) {
    const { history = [], threshold } = frame.view;
    this.distanceCard.hidden = history.length < 2;
    if (this.distanceCard.hidden) return;
    const largest = Math.max(...history.map(([, distance]) => Number(distance)));
    fill(
      this.distance.heading,
      element("h3", "", this.isLive ? "Worst distance in the horizon, at each status" : "Distance"),
      element(
        "span",
        "faint",
        `${this.isLive ? "" : `at most ${short(largest)} in this run; `}dashed: the threshold, ${short(threshold)}`,
      ),
    );
    distancePlot(this.distance, frame);
  }

  redraw() {
    const { view } = this.shown;
    const all = view && spanOf(view);
    for (const node of [...this.signals, this.tools, this.distanceCard]) node.hidden = !all;
    this.diagram.hidden = !view;
    const unplotted = view ? view.signal_count - view.signals.length : 0;
    this.more.hidden = unplotted === 0;
    this.more.textContent = `${unplotted} more signals are checked, and not plotted.`;
    if (!view) return;

    if (all) {
      const frame = this.frameFor(view, all);
      view.signals.forEach((signal, k) => {
        if (k === this.cards.length) {
          this.cards.push(new SignalCard());
          this.signals[Math.min(k, 1)].append(this.cards[k].node);
        }
        this.cards[k].show(signal, frame);
      });
      this.showDistance(frame);
    }
    this.caption.textContent = describeDiagram(view.diagram, view);
    this.canvas.setAttribute("aria-label", this.caption.textContent);
    this.canvas.hidden = !view.diagram;
    if (view.diagram) drawDiagram(this.canvas, view.diagram, view);
  }

  destroy() {
    for (const plot of [...this.cards.flatMap((card) => card.plots), this.distance]) plot.destroy();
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
 * Redraws when the colour scheme or the size changes, since a canvas does not follow by itself.
 * @param {() => void} redraw
 */
function onAppearanceChange(redraw) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  addEventListener("resize", redraw);
}

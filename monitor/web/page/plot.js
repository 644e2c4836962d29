/* Wraps dygraphs in the Plot class, which has what all plots share: the axes, the zoom, the shading
 * of uncompared time and the marks of alarms. plots.js has the kinds of plot. */
"use strict";
/* exported Plot, dashedLine */
/* global Dygraph, element, colour, rem, timeText */

// dygraphs' legend uses inline styles, which the page's security policy forbids.
Dygraph.PLUGINS.splice(Dygraph.PLUGINS.indexOf(Dygraph.Plugins.Legend), 1);

/**
 * @typedef {{x: number, y: number, w: number, h: number}} Area
 * @typedef {(canvas: CanvasRenderingContext2D, area: Area, graph: Dygraph) => void} Underlay
 */

/**
 * What the plots that zoom together have in common. Times count from the view's epoch.
 * @typedef {object} Frame
 * @property {View} view
 * @property {Interval} window
 * @property {number[]} marks the times of alarms
 * @property {(window: Interval | null) => void} zoom null goes back to all of it
 */

/**
 * @typedef {object} Look
 * @property {string[]} labels
 * @property {(value: number) => string} format
 * @property {Underlay} under draws behind the lines
 * @property {number[]} [ticks] the only values to label, the most important first
 */

/**
 * Makes a dygraphs ticker that leaves out each tick which would crowd an earlier one.
 * @param {number[]} ticks
 * @param {(value: number) => string} format
 * @returns {(low: number, high: number, pixels: number) => object[]}
 */
function tickerFor(ticks, format) {
  return (low, high, pixels) => {
    const room = (1.1 * rem() * (high - low)) / pixels;
    /** @type {number[]} */
    const kept = [];
    for (const tick of ticks) {
      if (kept.every((other) => Math.abs(other - tick) > room)) kept.push(tick);
    }
    return kept.map((v) => ({ v, label: format(v) }));
  };
}

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {string} stroke
 * @param {number[]} line its two ends, as x, y, x, y
 */
function dashedLine(canvas, stroke, [x0, y0, x1, y1]) {
  canvas.save();
  canvas.strokeStyle = stroke;
  canvas.lineWidth = rem() / 9;
  canvas.setLineDash([5, 4]);
  canvas.beginPath();
  canvas.moveTo(x0, y0);
  canvas.lineTo(x1, y1);
  canvas.stroke();
  canvas.restore();
}

/**
 * @param {Frame} frame
 * @returns {Underlay}
 */
function uncomparedAndAlarms({ view, marks }) {
  return (canvas, area, graph) => {
    const x = (/** @type {number} */ time) =>
      Math.min(area.x + area.w, Math.max(area.x, graph.toDomXCoord(time)));
    for (const { from, until, part } of view.uncompared) {
      canvas.fillStyle = colour(part);
      if (x(until) > x(from))
        canvas.fillRect(x(from), area.y, Math.max(1, x(until) - x(from)), area.h);
    }
    for (const mark of marks.map(x).filter((mark) => mark > area.x && mark < area.x + area.w))
      dashedLine(canvas, colour("alarm"), [mark, area.y, mark, area.y + area.h]);
  };
}

/** A heading and one dygraph. dygraphs writes labels as markup, so never pass it a user's text. */
class Plot {
  /** @param {string} className */
  constructor(className) {
    this.heading = element("div", "row");
    this.area = element("div", className);
    this.readout = element("span", "readout faint");
    this.node = element("div", "chart", this.heading, this.area, this.readout);
    /** @type {Dygraph | null} */
    this.graph = null;
  }

  /**
   * @param {Frame} frame
   * @param {Look} look
   */
  optionsFor(frame, { labels, format, ticks }) {
    const [size, { epoch }] = [rem(), frame.view];
    return {
      labels: ["time", ...labels],
      connectSeparatedPoints: true,
      strokeWidth: size / 9,
      gridLineColor: colour("line"),
      axisLineColor: colour("faint"),
      axisLabelFontSize: 0.8 * size,
      xAxisHeight: 1.4 * size,
      dateWindow: frame.window,
      axes: {
        x: {
          pixelsPerLabel: (epoch > 0 ? 6 : 4.2) * size,
          axisLabelWidth: 6.5 * size,
          axisLabelFormatter: (/** @type {number} */ time) =>
            timeText(epoch + time).replace(/^t\s=\s|(\.?0*)\sUTC$/g, ""),
        },
        y: {
          pixelsPerLabel: 1.3 * size,
          axisLabelWidth: 3.6 * size,
          axisLabelFormatter: (/** @type {number} */ value) => format(value),
          ...(ticks ? { ticker: tickerFor(ticks, format) } : {}),
        },
      },
      zoomCallback: (/** @type {number} */ from, /** @type {number} */ until) =>
        frame.zoom(this.graph && this.graph.isZoomed("x") ? [from, until] : null),
      /** @type {(event: Event, time: number, points: {name: string, yval: Maybe}[]) => void} */
      highlightCallback: (_, time, points) => {
        const values = points.flatMap(({ name, yval }) =>
          yval === null || isNaN(yval) ? [] : [`${name} ${format(yval)}`],
        );
        this.readout.textContent = [timeText(epoch + time), ...values].join("   ·   ");
      },
      unhighlightCallback: () => (this.readout.textContent = ""),
    };
  }

  /**
   * @param {Frame} frame
   * @param {Maybe[][]} rows a time, and a value for each of `labels`; NaN breaks a line
   * @param {Look} look
   * @param {object} options
   */
  draw(frame, rows, look, options) {
    const { labels, under } = look;
    /** @type {Underlay} */
    const underlayCallback = (...args) => {
      under(...args);
      uncomparedAndAlarms(frame)(...args);
    };
    const all = { ...this.optionsFor(frame, look), underlayCallback, ...options };
    // dygraphs draws no axes without a row.
    const file = rows.length > 0 ? rows : [[frame.window[0], ...labels.map(() => NaN)]];
    this.area.dataset.window = frame.window.join(" ");
    if (this.graph) this.graph.updateOptions({ ...all, file });
    else this.graph = new Dygraph(this.area, file, all);
  }

  destroy() {
    if (this.graph) this.graph.destroy();
  }
}

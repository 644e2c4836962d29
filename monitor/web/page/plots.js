"use strict";
/* exported Plot, signalPlot, distancePlot, lagPlot */
/* global Dygraph, element, colour, rem, short, duration, moment */

// Its legend is built from markup with inline styles, which the page's security policy forbids.
Dygraph.PLUGINS.splice(Dygraph.PLUGINS.indexOf(Dygraph.Plugins.Legend), 1);

/** A card with one dygraph in it. dygraphs writes its labels as markup, so it gets no user's text. */
class Plot {
  /** @param {string} className */
  constructor(className) {
    this.heading = element("div", "row");
    this.area = element("div", className);
    this.readout = element("div", "readout faint");
    this.card = element("section", "card", this.heading, this.area, this.readout);
    /** @type {Dygraph | null} */
    this.graph = null;
  }

  /**
   * @param {Maybe[][]} rows a time, and a value for each of `labels`
   * @param {string[]} labels
   * @param {number} epoch
   * @param {(value: number) => string} format
   * @param {object} options
   */
  draw(rows, labels, epoch, format, options) {
    const size = rem();
    const all = {
      labels: ["time", ...labels],
      connectSeparatedPoints: true,
      drawPoints: rows.length < 3,
      strokeWidth: size / 9,
      gridLineColor: colour("line"),
      axisLineColor: colour("faint"),
      axisLabelFontSize: 0.8 * size,
      xAxisHeight: 1.4 * size,
      axes: {
        x: {
          pixelsPerLabel: 6 * size,
          axisLabelWidth: 6.5 * size,
          axisLabelFormatter: (/** @type {number} */ time) =>
            moment(epoch + time).replace(/^t\s=\s|(\.?0*)\sUTC$/g, ""),
        },
        y: {
          pixelsPerLabel: 1.5 * size,
          axisLabelWidth: 3.6 * size,
          axisLabelFormatter: (/** @type {number} */ value) => format(value),
        },
      },
      /** @type {(event: Event, time: number, points: {name: string, yval: Maybe}[]) => void} */
      highlightCallback: (_, time, points) => {
        const values = points.flatMap(({ name, yval }) =>
          yval === null || isNaN(yval) ? [] : [`${name} ${format(yval)}`],
        );
        this.readout.textContent = [moment(epoch + time), ...values].join("   ·   ");
      },
      unhighlightCallback: () => (this.readout.textContent = ""),
      ...options,
    };
    this.area.hidden = rows.length === 0;
    if (rows.length === 0) this.readout.textContent = "Nothing to show yet.";
    else if (this.graph) this.graph.updateOptions({ ...all, file: rows });
    else {
      this.readout.textContent = "";
      this.graph = new Dygraph(this.area, rows, all);
    }
  }

  destroy() {
    if (this.graph) this.graph.destroy();
  }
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
 * @typedef {{x: number, y: number, w: number, h: number}} Area
 * @typedef {(canvas: CanvasRenderingContext2D, area: Area, graph: Dygraph) => void} Underlay
 */

/**
 * @param {number[]} times
 * @returns {Underlay}
 */
function marksAt(times) {
  return (canvas, area, graph) => {
    for (const x of times.map((time) => graph.toDomXCoord(time))) {
      dashedLine(canvas, colour("alarm"), [x, area.y, x, area.y + area.h]);
    }
  };
}

/**
 * @param {Plot} plot
 * @param {SignalView} signal
 * @param {View} view
 * @param {number[]} marks the times of alarms
 */
function signalPlot(plot, signal, view, marks) {
  /** @type {[number, Maybe, Maybe][]} */
  let rows = [];
  for (let k = 0; k < signal.reference.length; k += 2)
    rows.push([signal.reference[k], signal.reference[k + 1], null]);
  for (let k = 0; k < signal.system.length; k += 2)
    rows.push([signal.system[k], null, signal.system[k + 1]]);
  rows.sort((a, b) => a[0] - b[0]);

  // A change of state is compared as a visit to 0, which is no state.
  if (signal.states) rows = rows.filter((row) => row[1] !== 0 && row[2] !== 0);
  const band = signal.states ? [] : signal.band;
  const values = [
    ...band.filter((_, k) => k % 3 > 0),
    ...rows.map((row) => Number(row[1] === null ? row[2] : row[1])),
  ];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const padding = (most - least) / 25 || signal.tolerance;
  /** @type {Underlay} */
  const underlayCallback = (canvas, area, graph) => {
    canvas.fillStyle = colour("band");
    canvas.beginPath();
    for (let k = 0; k < band.length; k += 3)
      canvas.lineTo(graph.toDomXCoord(band[k]), graph.toDomYCoord(band[k + 1]));
    for (let k = band.length - 3; k >= 0; k -= 3)
      canvas.lineTo(graph.toDomXCoord(band[k]), graph.toDomYCoord(band[k + 2]));
    canvas.fill();
    marksAt(marks)(canvas, area, graph);
  };
  plot.draw(rows, ["reference", "system"], view.epoch, (value) => short(value, 7), {
    colors: [colour("reference"), colour("system")],
    series: { reference: { strokePattern: [6, 3] } },
    stepPlot: view.hold || Boolean(signal.states),
    valueRange: [least - padding, most + padding],
    underlayCallback,
  });
}

/**
 * @param {Plot} plot
 * @param {View} view
 */
function distancePlot(plot, view) {
  const rows = (view.history || []).map(([time, distance]) => [time, distance]);
  /** @type {Underlay} */
  const underlayCallback = (canvas, area, graph) => {
    const y = graph.toDomYCoord(view.threshold);
    dashedLine(canvas, colour("alarm"), [area.x, y, area.x + area.w, y]);
  };
  const most = Math.max(view.threshold, ...rows.map((row) => Number(row[1])));
  plot.draw(rows, ["distance"], view.epoch, short, {
    colors: [colour("ink")],
    valueRange: [0, 1.15 * most],
    underlayCallback,
  });
}

/**
 * @param {Plot} plot
 * @param {View} view
 */
function lagPlot(plot, view) {
  const rows = (view.history || []).map(([time, , lag]) => [time, lag]);
  /** @type {Underlay} */
  const underlayCallback = (canvas, area, graph) => {
    for (const y of [view.slack, -view.slack].map((lag) => graph.toDomYCoord(lag))) {
      dashedLine(canvas, colour("faint"), [area.x, y, area.x + area.w, y]);
    }
  };
  const most = 1.2 * Math.max(view.slack, ...rows.map((row) => Math.abs(Number(row[1])))) || 1;
  plot.draw(rows, ["lag"], view.epoch, duration, {
    colors: [colour("ink")],
    valueRange: [-most, most],
    underlayCallback,
  });
}

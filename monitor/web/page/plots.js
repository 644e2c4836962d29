/* The kinds of plot: a signal's two sides, their difference, their lag, and a check's distance.
 * Each function turns a part of a view into rows and options for a Plot. */
"use strict";
/* exported signalPlot, differencePlot, lagPlot, distancePlot */
/* global colour, short, duration, dashedLine */

/**
 * Splits a flat list into rows of `width` numbers.
 * @param {number[]} flat
 * @param {number} width
 */
function rowsOf(flat, width) {
  return Array.from({ length: flat.length / width }, (_, k) =>
    flat.slice(k * width, (k + 1) * width),
  );
}

/**
 * The values in the window. If it has fewer than two rows, the nearest on each side are included.
 * @param {Maybe[][]} rows
 * @param {Interval} window
 */
function valuesWithin(rows, [from, until]) {
  const first = rows.filter(([time]) => Number(time) < from).length;
  const end = rows.filter(([time]) => Number(time) <= until).length;
  return (end - first > 1 ? rows.slice(first, end) : rows.slice(Math.max(0, first - 1), end + 1))
    .flatMap((row) => row.slice(1))
    .flatMap((value) => (value === null || isNaN(value) ? [] : [value]));
}

/**
 * The range of an axis that shows the values, with some padding.
 * @param {number[]} values
 * @param {number} minPadding the padding if all values are equal
 */
function paddedRange(values, minPadding) {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const padding = (high - low) / 12 || minPadding;
  return [low - padding, high + padding];
}

/**
 * Inserts a NaN in each uncompared span, so that no line is drawn through it.
 * @param {Maybe[][]} rows
 * @param {View} view
 */
function brokenAtUncompared(rows, view) {
  const breaks = view.uncompared.map(({ from, until }) => [(from + until) / 2, NaN]);
  return [...rows, ...breaks].sort((a, b) => Number(a[0]) - Number(b[0]));
}

/**
 * @param {Interval} range
 * @returns {Underlay}
 */
function bandBetween([low, high]) {
  return (canvas, area, graph) => {
    const [top, bottom] = [graph.toDomYCoord(high), graph.toDomYCoord(low)];
    canvas.fillStyle = colour("band");
    canvas.fillRect(area.x, top, area.w, bottom - top);
  };
}

/**
 * @param {Plot} plot
 * @param {SignalView} signal
 * @param {Frame} frame
 */
function signalPlot(plot, signal, frame) {
  const { view } = frame;
  // The check marks a change of state with the level 0, which is not a state and is not drawn.
  const [reference, system] = [signal.reference, signal.system].map((flat) =>
    rowsOf(flat, 2).filter(([, value]) => !signal.states || value !== 0),
  );
  const rows = [
    ...reference.map(([time, value]) => [time, value, null]),
    ...system.map(([time, value]) => [time, null, value]),
    ...view.breaks.reference.map((time) => [time, NaN, null]),
    ...view.breaks.system.map((time) => [time, null, NaN]),
  ].sort((a, b) => Number(a[0]) - Number(b[0]));

  const band = signal.states ? [] : rowsOf(signal.band, 3);
  /** @type {Underlay} */
  const under = (canvas, area, graph) => {
    canvas.save();
    canvas.beginPath();
    for (const { from, until } of view.uncompared) {
      const x = graph.toDomXCoord(from);
      canvas.rect(x, area.y, graph.toDomXCoord(until) - x, area.h);
    }
    canvas.rect(area.x, area.y, area.w, area.h);
    canvas.clip("evenodd");
    canvas.fillStyle = colour("band");
    canvas.beginPath();
    for (const [time, low] of band) canvas.lineTo(graph.toDomXCoord(time), graph.toDomYCoord(low));
    for (const [time, , high] of [...band].reverse())
      canvas.lineTo(graph.toDomXCoord(time), graph.toDomYCoord(high));
    canvas.fill();
    canvas.restore();
  };
  const shown = [reference, system, band].flatMap((part) => valuesWithin(part, frame.window));
  const format = (/** @type {number} */ value) => short(value, 7);
  const look = { labels: ["reference", "system"], format, under };
  plot.draw(frame, rows, look, {
    colors: [colour("reference"), colour("system")],
    series: { reference: { strokePattern: [6, 3] } },
    stepPlot: view.hold || Boolean(signal.states),
    drawPoints: rows.length < 5,
    valueRange: paddedRange(shown, signal.tolerance),
  });
}

/**
 * Plots one value against its allowed range. The axis labels the limits and the extremes.
 * @param {Plot} plot
 * @param {Frame} frame
 * @param {{label: string, format: (value: number) => string, flat: number[], allowed: Interval}} what
 */
function limitPlot(plot, frame, { label, format, flat, allowed }, options = {}) {
  const rows = brokenAtUncompared(rowsOf(flat, 2), frame.view);
  const values = [...allowed, ...valuesWithin(rows, frame.window)];
  const ticks = [Math.max(...values), Math.min(...values), ...allowed, 0];
  const look = { labels: [label], format, under: bandBetween(allowed), ticks };
  plot.draw(frame, rows, look, {
    colors: [colour("ink")],
    valueRange: paddedRange(values, 1e-3),
    ...options,
  });
}

/**
 * @param {Plot} plot
 * @param {SignalView} signal
 * @param {Frame} frame
 */
function differencePlot(plot, { tolerance, difference: flat }, frame) {
  const limit = tolerance * frame.view.threshold;
  limitPlot(plot, frame, { label: "difference", format: short, flat, allowed: [-limit, limit] });
}

/**
 * @param {Plot} plot
 * @param {SignalView} signal
 * @param {Frame} frame
 */
function lagPlot(plot, { lag }, frame) {
  const { early, late } = frame.view;
  const format = (/** @type {number} */ seconds) => duration(Number(short(seconds, 2)));
  const points = { drawPoints: true, pointSize: 2 };
  limitPlot(plot, frame, { label: "lag", format, flat: lag, allowed: [-early, late] }, points);
}

/**
 * @param {Plot} plot
 * @param {Frame} frame
 */
function distancePlot(plot, frame) {
  const { history = [], threshold } = frame.view;
  const rows = history.map(([time, distance]) => [time, distance === null ? NaN : distance]);
  /** @type {Underlay} */
  const under = (canvas, area, graph) => {
    const y = graph.toDomYCoord(threshold);
    dashedLine(canvas, colour("alarm"), [area.x, y, area.x + area.w, y]);
  };
  const max = Math.max(threshold, ...valuesWithin(rows, frame.window));
  const look = { labels: ["distance"], format: short, under, ticks: [max, threshold, 0] };
  plot.draw(frame, rows, look, { colors: [colour("ink")], valueRange: [0, 1.15 * max] });
}

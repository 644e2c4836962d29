/* Draws a check's free-space diagram on a canvas, and describes it in words. The monitor computes
 * the diagram; see monitor/web/diagram.h. */
"use strict";
/* exported drawDiagram, describeDiagram */
/* global colour, rem, duration, timeText */

/**
 * @param {DiagramView | null} diagram
 * @param {View} view
 */
function describeDiagram(diagram, view) {
  if (!diagram)
    return view.slack > 0
      ? "Nothing in view was compared."
      : "With no time tolerance, only equal times are compared.";
  const end = diagram.path.length > 0 ? diagram.path[diagram.path.length - 2] : diagram.from;
  const verdict = diagram.dies
    ? `No path gets through: the last one dies at ${timeText(view.epoch + end)}.`
    : "A path gets through from left to right, so this span conforms.";
  return diagram.thinned ? `${verdict} It is drawn from thinned samples.` : verdict;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {DiagramView} diagram
 * @param {Area} area
 */
function shadeFreeSpace(context, diagram, area) {
  context.fillStyle = colour("blocked");
  context.fillRect(area.x, area.y, area.w, area.h);
  context.beginPath();
  diagram.free.forEach((cells, row) => {
    const [width, height] = [area.w / cells.length, area.h / diagram.free.length];
    for (const run of cells.matchAll(/1+/g)) {
      context.rect(
        area.x + Number(run.index) * width,
        area.y + area.h - (row + 1) * height,
        run[0].length * width,
        height,
      );
    }
  });
  context.fillStyle = colour("free");
  context.fill();
}

/**
 * Time runs to the right and the system's lag upwards, so the diagram's diagonal lies flat.
 * @param {HTMLCanvasElement} canvas
 * @param {DiagramView} diagram
 * @param {View} view
 */
function drawDiagram(canvas, diagram, view) {
  const [width, height, size] = [canvas.clientWidth, canvas.clientHeight, rem()];
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  const area = { x: 4.2 * size, y: 0, w: width - 4.2 * size, h: height - 1.4 * size };
  const x = (/** @type {number} */ time) =>
    area.x +
    area.w * Math.min(1, Math.max(0, (time - diagram.from) / (diagram.until - diagram.from)));
  const y = (/** @type {number} */ lag) => area.y + (area.h * (1 - lag / diagram.lag_range)) / 2;
  shadeFreeSpace(context, diagram, area);

  context.font = `${0.8 * size}px system-ui, sans-serif`;
  context.fillStyle = colour("faint");
  context.textBaseline = "middle";
  context.fillText(timeText(view.epoch + diagram.from), area.x, height - 0.6 * size);
  context.textAlign = "right";
  context.fillText(timeText(view.epoch + diagram.until), width, height - 0.6 * size);
  for (const lag of [view.late, -view.early, 0].filter(
    (lag) => lag === 0 || Math.abs(lag) > view.slack / 4,
  ))
    context.fillText(lag ? duration(lag) : "no lag", area.x - 0.3 * size, y(lag));

  const { path } = diagram;
  context.lineWidth = size / 7;
  context.lineJoin = "round";
  context.strokeStyle = colour("system");
  context.beginPath();
  for (let k = 0; k < path.length; k += 2) context.lineTo(x(path[k]), y(path[k + 1]));
  context.stroke();
  if (!diagram.dies) return;

  const [time, lag] = path.length > 0 ? path.slice(-2) : [diagram.from, 0];
  const arm = 0.55 * size;
  context.lineWidth = size / 4;
  context.strokeStyle = colour("alarm");
  context.beginPath();
  for (const slant of [arm, -arm]) {
    context.moveTo(x(time) - arm, y(lag) - slant);
    context.lineTo(x(time) + arm, y(lag) + slant);
  }
  context.stroke();
}

// Lines and text under and over the solids: the ground, the axes and the targets.

const AXIS_COLOURS = ["#d23c3c", "#2f9e55", "#3b7ddd"];
const INK = "#39424e";

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Vector[]} pixels
 */
function outline(context, pixels) {
  context.beginPath();
  for (const [x, y] of pixels) context.lineTo(x, y);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Vector[]} pixels
 * @param {string} strokeStyle
 * @param {number} lineWidth
 */
function drawLine(context, pixels, strokeStyle, lineWidth) {
  Object.assign(context, { strokeStyle, lineWidth });
  outline(context, pixels.filter((pixel) => pixel[2] > NEAREST_DEPTH));
  context.stroke();
}

/**
 * A round number that gives some ten squares across the scene.
 * @param {Bounds} bounds
 */
function gridSpacing({ low, high }) {
  const wanted = Math.max(high[0] - low[0], high[1] - low[1]) / 16;
  const power = Math.floor(Math.log10(wanted));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((spacing) => spacing >= wanted) ?? wanted;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 */
function drawGround(context, camera) {
  const [{ low, high }, spacing] = [camera.bounds, gridSpacing(camera.bounds)];
  const z = camera.isPlanar ? 0 : low[2];
  const first = [0, 1].map((axis) => spacing * (Math.floor(low[axis] / spacing) - 1));
  const counts = [0, 1].map((axis) => Math.min(40, Math.ceil((high[axis] - first[axis]) / spacing) + 1));
  const pixel = (/** @type {number} */ x, /** @type {number} */ y) =>
    camera.project([first[0] + x * spacing, first[1] + y * spacing, z]);
  for (let x = 0; x <= counts[0]; x++) drawLine(context, [pixel(x, 0), pixel(x, counts[1])], "#d5dae1", 1);
  for (let y = 0; y <= counts[1]; y++) drawLine(context, [pixel(0, y), pixel(counts[0], y)], "#d5dae1", 1);
}

/**
 * The world's axes and the grid's scale, in the lower corners.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 */
function drawKey(context, camera) {
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  AXES.slice(0, camera.isPlanar ? 2 : 3).forEach((axis, index) => {
    const [right, up] = turn(camera.rotation, axis);
    const at = (/** @type {number} */ length) => [44 + length * right, camera.height - 44 - length * up, 1];
    drawLine(context, [at(0), at(24)], AXIS_COLOURS[index], 2);
    context.fillStyle = AXIS_COLOURS[index];
    context.fillText("xyz"[index], at(33)[0], at(33)[1]);
  });
  Object.assign(context, { fillStyle: INK, textAlign: "right" });
  context.fillText(`grid squares: ${gridSpacing(camera.bounds)}`, camera.width - 12, camera.height - 16);
}

/**
 * Targets, stable surfaces, faint traces and the way of a sliding object show through whatever hides them.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Stage} stage
 */
function drawMarks(context, camera, stage) {
  for (const { motion, traces } of stage.shownTracks) {
    for (const points of traces) drawLine(context, points.map((it) => camera.project(it)), `${motion.colour}66`, 1);
  }
  for (const corners of stage.data.surfaces) {
    drawLine(context, [...corners, corners[0]].map((it) => camera.project(it)), COLOURS.surface, 3);
  }
  // Among several motions, colours tell the motions apart.
  const passages = stage.tracks.length === 1 ? stage.tracks[0].motion.passages : [];
  for (const { isSliding, colour, points } of passages) {
    context.setLineDash(isSliding ? [] : [7, 3]);
    drawLine(context, points.map((it) => camera.project(it)), colour, isSliding ? 5 : 3);
  }
  context.setLineDash([]);
  for (const { point, tolerance, axes } of stage.data.targets) {
    const center = camera.project(point);
    if (center[2] <= NEAREST_DEPTH) continue;
    axes?.forEach((axis, index) => {
      const end = camera.project(plus(point, scaled(axis, 0.02 * camera.distance)));
      drawLine(context, [center, end], AXIS_COLOURS[index], 2);
    });
    const radius = (tolerance * camera.scale) / camera.distance / camera.shrinking(1 - center[2]);
    Object.assign(context, { strokeStyle: COLOURS.goal, lineWidth: 2 });
    context.beginPath();
    context.arc(center[0], center[1], Math.max(7, radius), 0, 2 * Math.PI);
    context.stroke();
  }
  drawKey(context, camera);
}


// Vectors and rigid poses.

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
/** @type {(a: Vector, b: Vector) => Vector} */
const plus = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
/** @type {(a: Vector, b: Vector) => Vector} */
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
/** @type {(a: Vector, factor: number) => Vector} */
const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];
/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: Vector) => number} */
const norm = (a) => Math.sqrt(dot(a, a));
/** Upwards for a zero vector. @type {(a: Vector) => Vector} */
const unit = (a) => (norm(a) > 0 ? scaled(a, 1 / norm(a)) : [0, 0, 1]);

/** @type {(pose: Pose, direction: Vector) => Vector} */
const turn = (pose, [x, y, z]) => [
  pose[0] * x + pose[3] * y + pose[6] * z,
  pose[1] * x + pose[4] * y + pose[7] * z,
  pose[2] * x + pose[5] * y + pose[8] * z,
];
/** @type {(pose: Pose, point: Vector) => Vector} */
const place = (pose, point) => plus(turn(pose, point), pose.slice(9));
/** @type {(outer: Pose, inner: Pose) => Pose} */
const compose = (outer, inner) => [
  ...[0, 3, 6].flatMap((column) => turn(outer, inner.slice(column, column + 3))),
  ...place(outer, inner.slice(9)),
];
/** @type {(offset: Vector) => Pose} */
const shifting = (offset) => [1, 0, 0, 0, 1, 0, 0, 0, 1, ...offset];

const IDENTITY = shifting([0, 0, 0]);
const AXES = [0, 3, 6].map((column) => IDENTITY.slice(column, column + 3));

/**
 * @param {Vector} axis A unit vector.
 * @param {number} angle
 * @returns {Pose}
 */
function turning(axis, angle) {
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  const columns = AXES.flatMap((column) =>
    plus(plus(scaled(column, cos), scaled(cross(axis, column), sin)), scaled(axis, dot(axis, column) * (1 - cos))),
  );
  return [...columns, 0, 0, 0];
}

/** @typedef {{low: Vector, high: Vector}} Bounds */

/**
 * @param {Iterable<Vector>} points
 * @returns {Bounds}
 */
function boundsOf(points) {
  const [low, high] = [Array(3).fill(Infinity), Array(3).fill(-Infinity)];
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  return { low, high };
}

/** @type {(bounds: Bounds) => Vector[]} */
const cornersOf = ({ low, high }) =>
  Array.from({ length: 8 }, (_, bits) => [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? high : low)[axis]));


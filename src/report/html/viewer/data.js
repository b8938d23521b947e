// What the page is told about a scene, and the motion that follows from it.

/** @typedef {number[]} Vector x, y and z. */
/** @typedef {number[]} Pose The three columns of a rotation, then a translation. */
/** @typedef {{ends: Vector[], radius: number, isRound: boolean}} Rod A cylinder; if round, a capsule or a ball. */
/**
 * @typedef {object} Surface
 * @property {Vector} anchor Corners and rods are relative to it.
 * @property {number} step The unit of `corners`.
 * @property {number[]} corners Three whole numbers for each.
 * @property {number[]} triangles Three corners for each, in either winding.
 * @property {Rod[]} rods
 * @property {{radius: number, step: number, centers: number[]}} [dots] Of a cloud: three whole steps for each centre.
 */
/** @typedef {{turns: boolean, axis: Vector, index: number, gear: number}} Joint */
/** @typedef {{name: string, parent: ?number, origin: Pose, joint: ?Joint, surface: ?Surface}} Link */
/** @typedef {{elapsed: number, text: string, colour: string}} HoldEvent An object changes hands, slides or lifts. */
/** @typedef {{isSliding: boolean, colour: string, points: Vector[]}} Passage A way on a surface, or clear of all. */
/** @typedef {{limit: ?number, range: number, step: number, steps: number[]}} Curve Each sample in whole steps. */
/**
 * @typedef {object} Rates
 * @property {number[]} elapsed The time of each sample. Where a curve may jump, two are equal.
 * @property {Curve[][]} curves For each joint, its velocity, acceleration and jerk.
 * @property {?{joint: number, share: number}} limiting The joint that is at a limit for the greatest share of the time.
 */
/**
 * @typedef {object} Motion
 * @property {string} label
 * @property {string} colour
 * @property {number[]} times
 * @property {number[][]} positions
 * @property {?Rates} rates Of a smooth motion.
 * @property {HoldEvent[]} events
 * @property {Passage[]} passages Of the attached objects that have faces.
 */
/**
 * @typedef {object} SceneData
 * @property {string} name
 * @property {string} caption
 * @property {boolean} isPlanar
 * @property {number} size A typical length.
 * @property {{name: string, isAngle: boolean}[]} joints In a row of values, the objects' coordinates follow them.
 * @property {Link[]} links Each after its parent.
 * @property {{link: number, point: Vector}[]} tips
 * @property {{name: string, surface: Surface}[]} obstacles
 * @property {{name: string, link: number, colour: string, docks: Pose[]}[]} objects The movable ones.
 * @property {number[]} movers The links of the obstacles that move.
 * @property {Vector[][]} surfaces The corners of each stable surface.
 * @property {number[]} start
 * @property {?number[]} goal The joints' values, if the scene fixes them all.
 * @property {{point: Vector, tolerance: number, axes: ?Vector[]}[]} targets
 * @property {Motion[]} motions
 */

/** @param {Motion} motion */
const durationOf = ({ times }) => times[times.length - 1] - times[0];

/**
 * The two neighbours among `times` that hold `time`, and how far it is from one to the other.
 * @param {number[]} times
 * @param {number} time
 */
function intervalAt(times, time) {
  let [before, after] = [0, times.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (times[middle] <= time) before = middle;
    else after = middle;
  }
  const share = clamp((time - times[before]) / (times[after] - times[before]) || 0, 0, 1);
  return { before, after, share };
}

/**
 * The joints move linearly between waypoints, and rest at the last.
 * @param {Motion} motion
 * @param {number} elapsed
 * @returns {number[]}
 */
function valuesAt({ times, positions }, elapsed) {
  const { before, after, share } = intervalAt(times, times[0] + elapsed);
  return positions[before].map((value, joint) => value + share * (positions[after][joint] - value));
}

/**
 * The world pose of every link.
 * @param {Link[]} links
 * @param {number[]} values
 * @returns {Pose[]}
 */
function linkPoses(links, values) {
  /** @type {Pose[]} */
  const poses = [];
  for (const { parent, origin, joint } of links) {
    const atZero = parent === null ? origin : compose(poses[parent], origin);
    const amount = joint ? joint.gear * values[joint.index] : 0;
    const movement = joint && (joint.turns ? turning(joint.axis, amount) : shifting(scaled(joint.axis, amount)));
    poses.push(movement ? compose(atZero, movement) : atZero);
  }
  return poses;
}


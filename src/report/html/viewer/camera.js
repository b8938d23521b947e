// The eye: where it is, and where it sees a point.

/** Depths are in units of the distance from the eye to its focus. */
const NEAREST_DEPTH = 0.02;
const FARTHEST_DEPTH = 40;
const DISTANCE_IN_RADII = 4;

class Camera {
  /**
   * @param {Bounds} bounds What must be in view at first.
   * @param {boolean} isPlanar A plane is seen from above, without perspective.
   */
  constructor(bounds, isPlanar) {
    this.bounds = bounds;
    this.isPlanar = isPlanar;
    this.distance = (DISTANCE_IN_RADII * norm(minus(bounds.high, bounds.low))) / 2;
    this.resize(1, 1);
    this.reset();
  }

  reset() {
    this.focus = scaled(plus(this.bounds.low, this.bounds.high), 0.5);
    [this.azimuth, this.tilt] = this.isPlanar ? [0, 0] : [-0.5, 1.1];
    this.magnification = 1;
    this.aim();
    const seen = cornersOf(this.bounds).map((corner) => place(this.view, corner));
    this.extents = [0, 1].map((axis) => 2 * Math.max(...seen.map((it) => Math.abs(it[axis]) / this.shrinking(it[2]))));
  }

  /** Sets `view`, which takes the world to the focus, with z towards the eye and the eye at z = 1. */
  aim() {
    this.rotation = compose(turning(AXES[0], -this.tilt), turning(AXES[2], -this.azimuth));
    const reduced = this.rotation.map((entry) => entry / this.distance);
    this.view = compose(reduced, shifting(scaled(this.focus, -1)));
  }

  /** @param {number} width @param {number} height In CSS pixels. */
  resize(width, height) {
    [this.width, this.height] = [width, height];
  }

  /** Pixels to a unit of `view`, at the focus. */
  get scale() {
    const margin = this.isPlanar ? 0.88 : 1;
    return margin * this.magnification * Math.min(this.width / this.extents[0], this.height / this.extents[1]);
  }

  /** @param {number} z */
  shrinking(z) {
    return this.isPlanar ? 1 : 1 - z;
  }

  /** @param {number} right @param {number} down In pixels. */
  orbit(right, down) {
    this.azimuth -= 0.008 * right;
    this.tilt = clamp(this.tilt - 0.008 * down, 0, Math.PI);
    this.aim();
  }

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    const shift = scaled([-right, down, 0], this.distance / this.scale);
    this.focus = plus(this.focus, AXES.map((axis) => dot(turn(this.rotation, axis), shift)));
    this.aim();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.magnification = clamp(this.magnification * factor, 0.05, 200);
  }

  /**
   * The pixel of a point in `view`, with its depth.
   * @param {Vector} seen
   * @returns {Vector}
   */
  pixelOf([x, y, z]) {
    const scale = this.scale / this.shrinking(z);
    return [this.width / 2 + x * scale, this.height / 2 - y * scale, 1 - z];
  }

  /** @param {Vector} point In the world. */
  project(point) {
    return this.pixelOf(place(this.view, point));
  }

  /**
   * Takes a mesh's own positions to `view`.
   * @param {Item} item
   */
  viewOf({ mesh, pose }) {
    return compose(this.view, compose(pose, shifting(mesh.anchor)));
  }

  /**
   * Visits each triangle before the eye, with its corners' pixels and its place among the vertices.
   * @param {Item} item
   * @param {(pixels: Vector[], at: number) => void} visit
   */
  eachTriangle(item, visit) {
    const [view, floats] = [this.viewOf(item), item.mesh.vertices];
    const pixel = (/** @type {number} */ at) => this.pixelOf(place(view, [floats[at], floats[at + 1], floats[at + 2]]));
    for (let at = 0; at < floats.length; at += TRIANGLE_FLOATS) {
      const pixels = [pixel(at), pixel(at + VERTEX_FLOATS), pixel(at + 2 * VERTEX_FLOATS)];
      if (pixels.every((corner) => corner[2] > NEAREST_DEPTH)) visit(pixels, at);
    }
  }

  /** From `view` to WebGL's clip space, by columns. */
  projection() {
    const [x, y] = [(2 * this.scale) / this.width, (2 * this.scale) / this.height];
    if (this.isPlanar) return [x, 0, 0, 0, 0, y, 0, 0, 0, 0, -2 / FARTHEST_DEPTH, 0, 0, 0, 0, 1];
    const slope = (FARTHEST_DEPTH + NEAREST_DEPTH) / (FARTHEST_DEPTH - NEAREST_DEPTH);
    return [x, 0, 0, 0, 0, y, 0, 0, 0, 0, -slope, -1, 0, 0, slope - (slope + 1) * NEAREST_DEPTH, 1];
  }
}


// What is to be seen at each time.

/** @typedef {{mesh: Mesh, pose: Pose, colour: string}} Item */
/** @typedef {{items: Item[], opacity: number}} Layer */

const COLOURS = { obstacle: "#b4bcc6", pointed: "#f2d16b", start: "#2f9e55", goal: "#3b7ddd", surface: "#6b4f2a" };
const MOVER_COLOUR = "#d9b96e";
const TRACE_SAMPLES = 240;

/** @type {(colour: string) => number[]} */
const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) / 255);

/** @type {(colour: string, factor: number) => string} */
const darkened = (colour, factor) =>
  `#${channelsOf(colour).map((part) => Math.round(255 * part * factor).toString(16).padStart(2, "0")).join("")}`;

class Stage {
  /** @param {SceneData} data */
  constructor(data) {
    this.data = data;
    const rods = (/** @type {{surface: ?Surface}[]} */ all) => all.flatMap((it) => it.surface?.rods ?? []).length;
    const [linkSides, obstacleSides] = [data.links, data.obstacles].map((all) => sidesFor(rods(all)));
    this.linkMeshes = data.links.map(({ surface }) => surface && meshOf(surface, linkSides));
    this.obstacles = data.obstacles.map(({ name, surface }) => {
      return { name, mesh: meshOf(surface, obstacleSides), pose: IDENTITY, colour: COLOURS.obstacle, isShown: true };
    });
    /** @type {?Item} */
    this.pointed = null;
    this.showsEnds = true;
    this.docks = data.objects.flatMap(({ link, colour, docks }) =>
      docks.map((pose) => ({ mesh: this.linkMeshes[link], pose, colour })),
    );
    this.tracks = data.motions.map((motion) => this.trackOf(motion));
    this.duration = Math.max(0, ...data.motions.map(durationOf));
    this.bounds = this.boundsOfAction();
    const radius = 0.0016 * norm(minus(this.bounds.high, this.bounds.low));
    for (const track of this.tracks) {
      const colour = darkened(track.motion.colour, 0.8);
      // Where objects move, theirs are the traces that matter.
      const hasPassages = data.motions.length === 1 && track.motion.passages.length > 0;
      const bold = data.objects.length || hasPassages ? track.carried : track.traces;
      track.tubes = bold.map((points, index) => ({
        mesh: tubeThrough(points, radius),
        pose: IDENTITY,
        colour: data.objects.length && data.motions.length === 1 ? data.objects[index].colour : colour,
      }));
    }
  }

  /** @param {Motion} motion */
  trackOf(motion) {
    const even = Array.from({ length: TRACE_SAMPLES }, (_, index) => (durationOf(motion) * index) / TRACE_SAMPLES);
    const waypoints = motion.times.length > 4 * TRACE_SAMPLES ? motion.times.slice(-1) : motion.times;
    const times = [...even, ...waypoints.map((time) => time - motion.times[0])].sort((a, b) => a - b);
    const poses = times.map((time) => linkPoses(this.data.links, valuesAt(motion, time)));
    const traces = this.data.tips.map(({ link, point }) => poses.map((all) => place(all[link], point)));
    const carried = this.data.objects.map(({ link }) => poses.map((all) => all[link].slice(9)));
    return { motion, traces, carried, tubes: /** @type {Item[]} */ ([]), isShown: true };
  }

  get shownTracks() {
    return this.tracks.filter((track) => track.isShown);
  }

  /**
   * Neighbouring links differ in shade, so that the joints show. Objects and movers keep their own colours.
   * @param {number[]} values
   * @param {string} colour
   * @returns {Item[]}
   */
  robotAt(values, colour) {
    const poses = linkPoses(this.data.links, values);
    const bodies = this.linkMeshes.flatMap((mesh, link) => (mesh ? [{ mesh, link }] : []));
    return bodies.map(({ mesh, link }, index) => {
      const object = this.data.objects.find((it) => it.link === link);
      const own = this.data.movers.includes(link) ? MOVER_COLOUR : object?.colour;
      return { mesh, pose: poses[link], colour: own ?? darkened(colour, index % 2 ? 0.8 : 1) };
    });
  }

  /**
   * The robot wherever it goes, and the obstacles that are not far beyond it.
   * @returns {Bounds}
   */
  boundsOfAction() {
    const { start, goal, motions, targets, size } = this.data;
    const along = motions.flatMap((motion) =>
      Array.from({ length: 25 }, (_, step) => valuesAt(motion, (durationOf(motion) * step) / 24)),
    );
    const robots = [start, goal ?? start, ...along].flatMap((values) => this.robotAt(values, COLOURS.start));
    const bodies = [...robots, ...this.docks].flatMap(({ mesh, pose }) => mesh.box.map((it) => place(pose, it)));
    const places = [...targets.map((it) => it.point), ...this.data.surfaces.flat()];
    const points = [...bodies, ...places, ...this.tracks.flatMap((it) => it.traces.flat())];
    const { low, high } = boundsOf(points.length ? points : [[0, 0, 0]]);
    const slack = (this.data.isPlanar ? 1 : 0.5) * size;
    /** @param {Vector} point */
    const near = (point) => point.map((at, axis) => clamp(at, low[axis] - slack, high[axis] + slack));
    const least = Array(3).fill(this.data.isPlanar ? 0.02 * size : 0.002 * size);
    return boundsOf([minus(low, least), plus(high, least), ...this.obstacles.flatMap((it) => it.mesh.box.map(near))]);
  }

  /**
   * In the order of drawing: in space what is translucent comes last, and in a plane what matters most.
   * @param {number} time
   * @returns {Layer[]}
   */
  layersAt(time) {
    const { start, goal, motions, isPlanar } = this.data;
    const tracks = this.shownTracks;
    const shown = this.obstacles.filter((it) => it.isShown);
    const obstacles = shown.map((it) => (it === this.pointed ? { ...it, colour: COLOURS.pointed } : it));
    const moving = tracks.map(({ motion }) => this.robotAt(valuesAt(motion, time), motion.colour));
    const robots = motions.length ? moving : [this.robotAt(start, COLOURS.start)];
    const goals = goal ? [goal] : tracks.map(({ motion }) => valuesAt(motion, Infinity));
    const ends = [
      motions.length ? this.robotAt(start, COLOURS.start) : [],
      goals.flatMap((values) => this.robotAt(values, COLOURS.goal)),
    ];
    const ghosts = this.showsEnds ? ends.map((items) => ({ items, opacity: 0.3 })) : [];
    if (this.docks.length) ghosts.unshift({ items: this.docks, opacity: 0.18 });
    const tubes = tracks.flatMap((it) => it.tubes);
    const [world, ...action] = [obstacles, tubes, ...robots].map((items) => ({ items, opacity: 1 }));
    return isPlanar ? [world, ...ghosts, ...action] : [world, ...action, ...ghosts];
  }

  /**
   * The nearest obstacle under a pixel.
   * @param {Camera} camera
   * @param {number} x
   * @param {number} y
   */
  obstacleAt(camera, x, y) {
    let [nearest, least] = [null, Infinity];
    /** @type {(a: Vector, b: Vector) => number} */
    const area = (a, b) => (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
    for (const obstacle of this.obstacles.filter((it) => it.isShown)) {
      const { low, high } = boundsOf(obstacle.mesh.box.map((corner) => camera.project(corner)));
      if (low[2] > NEAREST_DEPTH && (x < low[0] || x > high[0] || y < low[1] || y > high[1])) continue;
      camera.eachTriangle(obstacle, ([a, b, c]) => {
        const areas = [area(b, c), area(c, a), area(a, b)];
        const shares = scaled(areas, 1 / (areas[0] + areas[1] + areas[2]));
        const depth = 1 / dot(shares, [1 / a[2], 1 / b[2], 1 / c[2]]);
        if (shares.every((share) => share >= 0) && depth < least) [nearest, least] = [obstacle, depth];
      });
    }
    return nearest;
  }
}


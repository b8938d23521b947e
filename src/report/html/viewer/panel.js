// The lists beside the picture. Names from the scene only ever become text nodes.

/**
 * @param {string} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {any}
 */
function element(tag, properties = {}, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}

/** @param {string} colour */
function swatch(colour) {
  const made = element("span", { className: "swatch" });
  made.style.background = colour;
  return made;
}

/**
 * @param {(Node | string)[]} label
 * @param {(isChecked: boolean) => void} changed
 */
function checkbox(label, changed) {
  const box = element("input", { type: "checkbox", checked: true, onchange: () => changed(box.checked) });
  return element("label", {}, [box, ...label]);
}

/**
 * @param {string} title
 * @param {Node[]} rows
 */
const section = (title, rows) =>
  rows.length
    ? element("details", { open: true, className: title.toLowerCase() }, [element("summary", {}, [title]), ...rows])
    : "";

class Panel {
  /** @param {Stage} stage @param {Events} events @param {() => void} changed */
  constructor(stage, events, changed) {
    this.stage = stage;
    /** @type {(target: any, key: string) => (value: unknown) => void} */
    const setter = (target, key) => (value) => {
      target[key] = value;
      changed();
    };
    const motions = stage.tracks.map((track) =>
      checkbox([swatch(track.motion.colour), track.motion.label], setter(track, "isShown")),
    );
    const obstacles = stage.obstacles.map((obstacle) =>
      Object.assign(checkbox([obstacle.name], setter(obstacle, "isShown")), {
        onpointerenter: () => setter(stage, "pointed")(obstacle),
        onpointerleave: () => setter(stage, "pointed")(null),
      }),
    );
    const ends = checkbox([swatch(COLOURS.start), "start", swatch(COLOURS.goal), "goal"], setter(stage, "showsEnds"));
    this.values = stage.data.joints.map(() => element("span", { className: "value" }));
    const joints = stage.data.joints.map(({ name }, index) => element("div", {}, [name, this.values[index]]));
    this.source = element("small");
    this.root = element("aside", {}, [
      ends,
      section("Motions", motions.length > 1 ? motions : []),
      section("Objects", stage.data.objects.map(({ name, colour }) => element("div", {}, [swatch(colour), name]))),
      events.section,
      section("Joints", [this.source, ...joints]),
      section("Obstacles", obstacles),
    ]);
  }

  /**
   * Shows the joints of the first motion in view.
   * @param {number} time
   */
  show(time) {
    const [{ joints, start, motions }, motion] = [this.stage.data, this.stage.shownTracks[0]?.motion];
    this.source.textContent = !motion ? "at the start" : motions.length > 1 ? `of ${motion.label}` : "";
    (motion ? valuesAt(motion, time) : start).slice(0, joints.length).forEach((value, index) => {
      const text = joints[index].isAngle ? `${value.toFixed(3)} rad` : fixedFor(value, this.stage.data.size);
      this.values[index].textContent = text;
    });
  }
}

/**
 * With the decimals that give `typical` four digits, so that a changing number keeps its width.
 * @param {number} value
 * @param {number} typical
 */
const fixedFor = (value, typical) => value.toFixed(clamp(3 - Math.floor(Math.log10(typical)), 0, 20));


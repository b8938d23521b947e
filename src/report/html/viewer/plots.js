// Each joint's velocity, acceleration and jerk against its limits, with a cursor at the time that is shown.

const DERIVATIVES = [["velocity", "/s"], ["acceleration", "/s²"], ["jerk", "/s³"]];
/** A plot's height, in units of its curve's range. */
const PLOT_HEIGHT = 2.3;

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Node[]} children
 */
function svgElement(tag, attributes, children = []) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Time runs from 0 to 1, and the curve's range from 1 up to -1.
 * @param {number[]} shares The time of each sample.
 * @param {Curve} curve
 */
function drawCurve(shares, { limit, range, step, steps }) {
  const level = (/** @type {number} */ value) => `M0 ${-value / range}H1`;
  const points = steps.map((count, index) => `${shares[index].toFixed(5)} ${((-count * step) / range).toFixed(4)}`);
  return svgElement("svg", { viewBox: `0 ${-PLOT_HEIGHT / 2} 1 ${PLOT_HEIGHT}`, preserveAspectRatio: "none" }, [
    svgElement("path", { class: "zero", d: level(0) }),
    ...(limit === null ? [] : [svgElement("path", { class: "limit", d: level(limit) + level(-limit) })]),
    svgElement("path", { class: "curve", d: `M${points.join("L")}` }),
  ]);
}

class Plots {
  /** @param {Stage} stage @param {(share: number) => void} seek */
  constructor(stage, seek) {
    this.stage = stage;
    this.seek = seek;
    this.title = element("summary");
    this.table = element("table");
    const scroller = element("div", {}, [this.table]);
    this.root = element("details", { className: "plots", open: true, hidden: true }, [this.title, scroller]);
    /** The motion that is plotted. @type {Motion | undefined} */
    this.motion = undefined;
    /** @type {{curve: Curve, reading: HTMLElement}[]} */
    this.readings = [];
  }

  /** @param {Motion | undefined} motion */
  fill(motion) {
    [this.motion, this.readings, this.root.hidden] = [motion, [], !motion?.rates];
    if (!motion?.rates) return;
    const [{ joints, motions }, { elapsed, curves, limiting }] = [this.stage.data, motion.rates];
    const finding = limiting
      ? `${joints[limiting.joint].name} sets the time, at a limit for ${Math.round(100 * limiting.share)}% of the motion`
      : "No joint reaches a limit of velocity, acceleration or jerk";
    this.title.textContent = motions.length > 1 ? `${finding}, in ${motion.label}` : finding;
    const classOf = (/** @type {number} */ joint) => (joint === limiting?.joint ? "limiting" : "");
    const names = joints.map(({ name }, joint) => element("th", { className: classOf(joint), title: name }, [name]));
    const shares = elapsed.map((time) => time / this.stage.duration);
    const rows = DERIVATIVES.map(([name, perTime], order) => {
      const unit = joints.every((it) => it.isAngle) ? `rad${perTime}` : perTime;
      const plots = curves.map((ofJoint) => this.plot(shares, ofJoint[order]));
      const cells = plots.map((plot, joint) => element("td", { className: classOf(joint) }, plot));
      return element("tr", {}, [element("th", { scope: "row" }, [name, element("small", {}, [unit])]), ...cells]);
    });
    this.table.replaceChildren(element("tr", {}, [element("th", { scope: "row" }), ...names]), ...rows);
    this.table.style.setProperty("--joints", joints.length);
  }

  /** @param {number[]} shares @param {Curve} curve */
  plot(shares, curve) {
    const [plot, reading] = [element("div", { className: "plot" }, [drawCurve(shares, curve)]), element("span")];
    plot.onpointerdown = plot.onpointermove = (/** @type {PointerEvent} */ event) => {
      const { left, width } = plot.getBoundingClientRect();
      if (event.buttons === 1) this.seek(clamp((event.clientX - left) / width, 0, 1));
    };
    this.readings.push({ curve, reading });
    const limit = curve.limit === null ? ", no limit" : ` of ${Number(curve.limit.toPrecision(4))}`;
    return [plot, element("small", {}, [reading, limit])];
  }

  /**
   * Follows the first motion in view.
   * @param {number} time
   */
  show(time) {
    const motion = this.stage.shownTracks[0]?.motion;
    if (motion !== this.motion) this.fill(motion);
    if (!motion?.rates) return;
    this.table.style.setProperty("--cursor", `${(100 * time) / this.stage.duration}%`);
    const { before, after, share } = intervalAt(motion.rates.elapsed, time);
    // Beside a longer motion, this one rests once it is over.
    const isOver = time > durationOf(motion);
    for (const { curve, reading } of this.readings) {
      const steps = isOver ? 0 : curve.steps[before] + share * (curve.steps[after] - curve.steps[before]);
      reading.textContent = fixedFor(steps * curve.step, 10 * curve.range).replace(/^-(?=[0.]+$)/, "");
    }
  }
}

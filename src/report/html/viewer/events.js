// The events of a motion: marks on the timeline, a list, and the name of the last one to pass.

/** Rounding must not hide the event that was just sought, as a share of the duration. */
const EVENT_SLACK = 1e-9;

class Events {
  /** @param {Stage} stage @param {(share: number) => void} seek */
  constructor(stage, seek) {
    this.stage = stage;
    this.seek = seek;
    this.ticks = element("div", { className: "ticks" });
    this.list = element("div");
    this.banner = element("div", { className: "banner", hidden: true, role: "status" });
    this.section = section("Events", stage.data.motions.some((it) => it.events.length) ? [this.list] : []);
    /** The motion whose events are listed. @type {Motion | undefined} */
    this.motion = undefined;
  }

  /** @param {Motion | undefined} motion */
  fill(motion) {
    this.motion = motion;
    const buttons = (/** @type {(event: HoldEvent, number: number) => any} */ make) =>
      (motion?.events ?? []).map((event, index) =>
        Object.assign(make(event, index + 1), { onclick: () => this.seek(event.elapsed / this.stage.duration) }),
      );
    const tick = (/** @type {HoldEvent} */ { elapsed, colour, text }, /** @type {number} */ number) => {
      const made = element("button", { title: `${number}. ${text}`, ariaLabel: text });
      Object.assign(made.style, { left: `${(100 * elapsed) / this.stage.duration}%`, background: colour });
      return made;
    };
    this.ticks.replaceChildren(...buttons(tick));
    this.list.replaceChildren(
      ...buttons(({ colour, text }, number) => element("button", {}, [swatch(colour), `${number}. ${text}`])),
    );
  }

  /**
   * Follows the first motion in view.
   * @param {number} time
   */
  show(time) {
    const motion = this.stage.shownTracks[0]?.motion;
    if (motion !== this.motion) this.fill(motion);
    const events = motion?.events ?? [];
    const last = events.findLast((it) => it.elapsed <= time + EVENT_SLACK * this.stage.duration);
    const areLatest = events.map((it) => it.elapsed === last?.elapsed);
    [...this.list.children].forEach((row, index) => row.classList.toggle("latest", areLatest[index]));
    const text = events.flatMap((it, index) => (areLatest[index] ? [`${index + 1}. ${it.text}`] : [])).join("\n");
    if (text !== this.banner.textContent) Object.assign(this.banner, { hidden: !last, textContent: text });
  }
}


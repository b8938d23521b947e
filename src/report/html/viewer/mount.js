// A viewer: its picture, its clock and its controls.

/** A motion plays in real time unless that would be too quick or too slow to follow. */
const PLAYING_SECONDS = [4, 30];
const SLIDER_STEPS = 1000;
const HINT = "Drag to orbit, shift-drag or right-drag to pan, scroll or pinch to zoom. Space plays.";

class Viewer {
  /** @param {HTMLElement} container @param {SceneData} data */
  constructor(container, data) {
    this.container = container;
    this.stage = new Stage(data);
    this.camera = new Camera(this.stage.bounds, data.isPlanar);
    this.events = new Events(this.stage, (share) => this.seek(share));
    this.plots = new Plots(this.stage, (share) => this.seek(share));
    this.panel = new Panel(this.stage, this.events, () => this.redraw());
    /** How much of the longest motion has passed. */
    this.share = 0;
    /** While playing, when the clock last moved. @type {?number} */
    this.lastTick = null;
    this.isFrameDue = false;
    this.build(data);
    followGestures(this.canvas, this.camera, () => this.redraw(), (pixel) => this.hover(pixel));
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.draw();
  }

  /** @param {SceneData} data */
  build({ name, caption, motions }) {
    const disabled = motions.length === 0;
    const reset = () => {
      this.camera.reset();
      this.redraw();
    };
    this.canvas = element("canvas", { tabIndex: 0, role: "img", ariaLabel: `${name}: ${caption}`, ondblclick: reset });
    this.tooltip = element("div", { className: "tooltip", hidden: true });
    this.button = element("button", { className: "play", disabled, onclick: () => this.toggle() });
    this.slider = element("input", { type: "range", max: SLIDER_STEPS, disabled, ariaLabel: "Time" });
    this.slider.oninput = () => this.seek(this.slider.valueAsNumber / SLIDER_STEPS);
    this.clock = element("span", { className: "clock" });
    this.container.classList.add("wayproof");
    this.container.replaceChildren(
      element("header", {}, [element("h2", {}, [name]), element("p", { className: "caption" }, [caption])]),
      element("div", { className: "picture" }, [this.canvas, this.events.banner, this.tooltip]),
      this.panel.root,
      this.plots.root,
      element("footer", {}, [
        this.button,
        element("div", { className: "timeline" }, [this.slider, this.events.ticks]),
        this.clock,
        element("button", { onclick: reset }, ["Reset view"]),
        element("small", {}, [HINT]),
      ]),
    );
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  /**
   * Space is for the viewer with the focus, or for a page's only one; buttons and boxes keep it for themselves.
   * @param {KeyboardEvent} event
   */
  onKey(event) {
    const isAlone = event.target === document.body && this.container.matches("body > :only-of-type");
    const isOwn = event.target === this.canvas || event.target === this.slider || isAlone;
    if (event.key !== " " || !isOwn || this.button.disabled) return;
    event.preventDefault();
    if (!event.repeat) this.toggle();
  }

  toggle() {
    this.lastTick = this.lastTick === null ? performance.now() : null;
    if (this.share === 1) this.share = 0;
    this.redraw();
  }

  /** @param {number} share */
  seek(share) {
    [this.share, this.lastTick] = [share, null];
    this.redraw();
  }

  /** @param {?number[]} pixel */
  hover(pixel) {
    const obstacle = pixel && this.stage.obstacleAt(this.camera, pixel[0], pixel[1]);
    Object.assign(this.tooltip, { hidden: !obstacle, textContent: obstacle?.name ?? "" });
    if (pixel) Object.assign(this.tooltip.style, { left: `${pixel[0] + 14}px`, top: `${pixel[1] + 14}px` });
    if (obstacle !== this.stage.pointed) this.redraw();
    this.stage.pointed = obstacle;
  }

  redraw() {
    if (this.isFrameDue) return;
    this.isFrameDue = true;
    requestAnimationFrame(() => {
      this.isFrameDue = false;
      this.advance(performance.now());
      this.draw();
    });
  }

  /** @param {number} now In milliseconds. */
  advance(now) {
    if (this.lastTick === null) return;
    const seconds = clamp(this.stage.duration, PLAYING_SECONDS[0], PLAYING_SECONDS[1]);
    this.share = Math.min(1, this.share + (now - this.lastTick) / (1000 * seconds));
    this.lastTick = this.share < 1 ? now : null;
    this.redraw();
  }

  draw() {
    const { canvas, camera, stage } = this;
    const time = this.share * stage.duration;
    this.button.textContent = this.lastTick === null ? "Play" : "Pause";
    this.slider.value = this.share * SLIDER_STEPS;
    const [elapsed, total] = [time, stage.duration].map((it) => fixedFor(it, stage.duration || 1));
    this.clock.textContent = `${elapsed} / ${total} s`;
    this.panel.show(time);
    this.events.show(time);
    this.plots.show(time);

    camera.resize(canvas.clientWidth, canvas.clientHeight);
    const [width, height] = [camera.width, camera.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (width === 0 || height === 0) return;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const [context, layers, webGl] = [canvas.getContext("2d"), stage.layersAt(time), WebGlRenderer.shared()];
    context.setTransform(width / camera.width, 0, 0, height / camera.height, 0, 0);
    context.clearRect(0, 0, camera.width, camera.height);
    drawGround(context, camera);
    if (webGl) webGl.draw(context, camera, layers);
    else paint(context, camera, layers);
    drawMarks(context, camera, stage);
    canvas.dataset.renderer = webGl ? "webgl" : "2d";
  }
}

/**
 * Fills the container with a viewer. A page may have any number.
 * @param {HTMLElement} container
 * @param {SceneData} data
 */
globalThis.mountWayproof = (container, data) => new Viewer(container, data);

for (const holder of document.querySelectorAll('.wayproof > script[type="application/json"]')) {
  mountWayproof(holder.parentElement, JSON.parse(holder.textContent));
}

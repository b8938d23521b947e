// Uses a page as a person would, and writes what it saw into the page as JSON.

// Frames come when the script asks, so that nothing depends on the machine's speed.
let [now, waiting] = [0, []];
performance.now = () => now;
window.requestAnimationFrame = (callback) => waiting.push(callback);
const errors = [];
addEventListener("error", (event) => errors.push(event.message));

function frame(milliseconds = 0) {
  now += milliseconds;
  for (const callback of waiting.splice(0)) callback(now);
}

function use(root) {
  const [canvas, slider, play] = ["canvas", "[type=range]", ".play"].map((it) => root.querySelector(it));
  const pixels = (of = canvas) => of.getContext("2d").getImageData(0, 0, of.width, of.height).data;
  const text = (selector) => [...root.querySelectorAll(selector)].map((node) => node.textContent);
  const changes = (action, milliseconds, of = canvas) => {
    const before = pixels(of);
    action();
    frame(milliseconds);
    return pixels(of).filter((value, at) => Math.abs(value - before[at]) > 24).length > 200;
  };
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const point = (type, x, y, more) =>
    canvas.dispatchEvent(new PointerEvent(type, { clientX: left + x, clientY: top + y, ...more }));
  const drag = (more) =>
    ["pointerdown", "pointermove", "pointerup"].forEach((it, step) => point(it, 99 + 40 * step, 99, more));
  const pinch = () => {
    point("pointerdown", 20, 20, { pointerId: 7 });
    drag({ pointerId: 8 });
    point("pointerup", 20, 20, { pointerId: 7 });
  };
  const seek = (share) => {
    slider.value = share * slider.max;
    slider.dispatchEvent(new Event("input"));
  };
  const space = () => canvas.dispatchEvent(new KeyboardEvent("keydown", { key: " ", bubbles: true }));

  const seen = { renderer: canvas.dataset.renderer, title: document.title, obstacles: text(".obstacles label") };
  const isOrange = (red, at, all) => at % 4 === 0 && all[at + 3] === 255 && red > all[at + 2] + 80;
  seen.robotPixels = pixels().filter(isOrange).length;
  for (let cell = 0; cell < 400 && !seen.hovered; cell++) {
    point("pointermove", (width * (cell % 20)) / 20, (height * Math.floor(cell / 20)) / 20);
    seen.hovered = text(".tooltip")[0];
  }
  point("pointerleave", 0, 0);
  frame();

  seen.changes = { nothing: changes(() => {}, 500), slider: changes(() => seek(0.25)) };
  [seen.clock, seen.joints] = [text(".clock")[0], text(".value")];
  const plots = root.querySelector(".plots");
  if (!plots.hidden) {
    const plot = plots.querySelector(".plot");
    const box = plot.getBoundingClientRect();
    seen.plots = {
      title: text(".plots summary")[0],
      marked: text(".plots th.limiting"),
      readings: text(".plots td small"),
      cursor: parseFloat(getComputedStyle(plot, "::after").left) / box.width,
      heights: [...plot.querySelectorAll(".curve, .limit")].map((it) => it.getBBox().height),
    };
    plot.dispatchEvent(new PointerEvent("pointerdown", { clientX: box.left + 0.75 * box.width, buttons: 1 }));
    frame();
    seen.plots.clockAfterClick = text(".clock")[0];
    seek(0.25);
    frame();
  }
  Object.assign(seen.changes, {
    play: changes(() => play.click(), 1000),
    pause: changes(() => play.click(), 1000),
    space: changes(space, 1000),
    spaceAgain: changes(space, 1000),
    orbit: changes(() => drag({ buttons: 1 })),
    pan: changes(() => drag({ buttons: 2 })),
    wheel: changes(() => canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: 200 }))),
    pinch: changes(pinch),
    hideObstacle: changes(() => root.querySelector(".obstacles input").click()),
  });

  const data = JSON.parse(pageData);
  const [motion] = data.motions;
  data.motions.push({ ...motion, label: "backwards", colour: "#8844cc", positions: motion.positions.toReversed() });
  const second = document.body.appendChild(document.createElement("div"));
  const { stage } = mountWayproof(second, data);
  frame();
  seen.lastTip = stage.tracks[0].traces[0].at(-1);
  const hideMotion = () => second.querySelector(".motions input").click();
  seen.changes.hideMotion = changes(hideMotion, 0, second.querySelector("canvas"));
  seen.changes.otherViewer = changes(() => second.querySelector(".play").click(), 1000);
  return seen;
}

const pageData = document.querySelector(".wayproof script").textContent;
addEventListener("load", () => {
  let seen = {};
  try {
    seen = use(document.querySelector(".wayproof"));
  } catch (error) {
    errors.push(error.stack);
  }
  const report = { ...seen, errors, injected: window.injected ?? document.querySelector("img") !== null };
  const json = JSON.stringify(report).replace(/[<>&]/g, (it) => `\\u00${it.charCodeAt(0).toString(16)}`);
  document.body.innerHTML = `<pre>${json}</pre>`;
});

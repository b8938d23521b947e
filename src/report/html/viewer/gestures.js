// The mouse, touches and keys that move the camera.

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };
/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {() => void} moved
 * @param {(pixel: ?number[]) => void} hovered Null when the pointer leaves or drags.
 */
function followGestures(canvas, camera, moved, hovered) {
  /** @type {Map<number, Vector>} */
  const pressed = new Map();
  const where = (/** @type {PointerEvent} */ event) => [event.clientX, event.clientY, 0];

  canvas.addEventListener("pointerdown", (event) => {
    pressed.set(event.pointerId, where(event));
    // Only a real pointer can be captured.
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    hovered(null);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), where(event)];
    if (!from) return hovered([event.offsetX, event.offsetY]);
    const [right, down] = minus(to, from);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      camera.zoom((1 + norm(minus(to, other))) / (1 + norm(minus(from, other))));
      camera.pan(right / 2, down / 2);
    } else if (event.shiftKey || event.buttons > 1) camera.pan(right, down);
    else camera.orbit(right, down);
    pressed.set(event.pointerId, to);
    moved();
  });
  canvas.addEventListener("pointerup", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hovered(null));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());

  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // A touchpad's pinch arrives as small steps with the control key.
    camera.zoom(Math.exp(clamp(-pixels * (event.ctrlKey ? 0.01 : 0.0015), -0.5, 0.5)));
    moved();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || factor)) return;
    event.preventDefault();
    if (factor) camera.zoom(factor);
    else if (event.shiftKey) camera.pan(arrow[0], arrow[1]);
    else camera.orbit(arrow[0], arrow[1]);
    moved();
  });
}


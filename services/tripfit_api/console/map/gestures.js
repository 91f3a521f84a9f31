// Mouse, touch and keyboard on the map.

export const ZOOM_STEP = 1.5;

const CLICK_PX = 5;
const STEP_PX = 24;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };

/** Move `view` as the user asks. `pick` and `hover` get a point of the screen; `hover` also none. */
export function listen(canvas, view, { pick, hover, fit }) {
  const held = new Map();
  let draggedPx = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    draggedPx = held.size ? Infinity : 0;
    held.set(event.pointerId, [event.offsetX, event.offsetY]);
  });

  canvas.addEventListener("pointermove", ({ pointerId, offsetX: left, offsetY: top }) => {
    if (!held.has(pointerId)) return hover(left, top);
    const [wasLeft, wasTop] = held.get(pointerId);
    const other = [...held].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      const span = (x, y) => Math.hypot(x - other[0], y - other[1]) + 1;
      view.zoom(span(left, top) / span(wasLeft, wasTop), ...other);
    } else {
      view.pan(left - wasLeft, top - wasTop);
    }
    draggedPx += Math.hypot(left - wasLeft, top - wasTop);
    held.set(pointerId, [left, top]);
    hover();
  });

  canvas.addEventListener("pointerup", (event) => {
    if (held.delete(event.pointerId) && draggedPx < CLICK_PX) pick(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hover());

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const px = event.deltaY * (event.deltaMode ? 30 : 1);
    view.zoom(Math.exp(-px / 400), event.offsetX, event.offsetY);
    hover();
  });

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const stepPx = event.shiftKey ? 5 * STEP_PX : STEP_PX;
    if (event.key in ARROWS) view.pan(...ARROWS[event.key].map((it) => it * stepPx));
    else if (event.key in ZOOMS) view.zoom(ZOOMS[event.key]);
    else if (event.key === "0") fit();
    else if (event.key === "Enter") pick(view.width / 2, view.height / 2);
    else return;
    event.preventDefault();
  });
}

// What the map's layers draw with.

const colours = new Map();

export const forgetColours = () => colours.clear();

/** A colour of the style sheet, by the name of its variable. */
export function colour(name) {
  if (!colours.has(name)) {
    colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
  }
  return colours.get(name);
}

/** Clear a canvas, and return a context that counts in the pixels of CSS. */
export function freshPen(canvas, view) {
  const [width, height] = [view.width, view.height].map((px) => Math.round(px * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  return pen;
}

export function strokeLine(pen, view, points) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(view.screenX(x), view.screenY(y));
  pen.stroke();
}

export function circle(pen, left, top, radius) {
  pen.beginPath();
  pen.arc(left, top, radius, 0, 2 * Math.PI);
}

// Draws the rows of /v1/qr-codes. The page's policy allows no image from a string, so it is a shape.

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function qrCode(rows, label) {
  const runs = rows.flatMap((row, y) => [...row.matchAll(/1+/g)].map((it) => `M${it.index} ${y}h${it[0].length}v1H${it.index}z`));
  const about = { class: "qr", role: "img", "aria-label": label, viewBox: `0 0 ${rows.length} ${rows.length}` };
  return shape("svg", about, shape("path", { d: runs.join("") }));
}

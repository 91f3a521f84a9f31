// Builds and updates elements. A string always becomes a text node, and never markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((it) => it || it === 0);

/** Make an element, as in el("p.quiet", {title}, "text"). Absent children are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  element.append(...present(children));
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined && value !== null) set(element, name, value);
  }
  return element;
}

/** A control that the user has touched no longer follows its attributes, and so is told as well. */
function set(element, name, value) {
  if (name === "style") element.style.cssText = value; // The policy allows no such attribute.
  else element.setAttribute(name, value);
  if (name === "checked") element.checked = true;
  if (name === "value" && element.value !== String(value)) element.value = value;
}

/** Give `parent` these children. What is there is kept if it can be, with its focus and input. */
export function show(parent, ...children) {
  const wanted = present(children).map((it) => (it instanceof Node ? it : new Text(it)));
  wanted.forEach((node, k) => {
    const old = parent.childNodes[k];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName || old.dataset?.key !== node.dataset?.key) old.replaceWith(node);
    else if (!old.isEqualNode(node)) update(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, node) {
  if (old instanceof Text) {
    old.data = node.data;
    return;
  }
  show(old, ...node.childNodes);
  for (const name of old.getAttributeNames()) {
    if (node.hasAttribute(name) || name === "open") continue; // What the user has unfolded stays so.
    old.removeAttribute(name);
    if (name === "checked") old.checked = false;
  }
  for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) set(old, name, value);
}

/** Show a line of text, or hide its element if there is none. */
export function say(element, text) {
  show(element, text);
  element.hidden = !text;
}

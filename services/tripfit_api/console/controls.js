// Connects clicks and keys to actions. A `data-action` names a method of the panel or the page that
// the control is in, or else a function of actions.js. Each gets the screen, and the `data-id`.

import * as actions from "./actions.js";
import { byId } from "./dom.js";

const SHORTCUTS = { "/": "focusSearch", a: "showAlerts", b: "startBooking" };

export function connectControls(screen) {
  const ownerOf = (it) => (byId("details").contains(it) ? screen.panel : byId("page").contains(it) ? screen.page : null);

  function act(owner, name, ...given) {
    if (!screen.area?.map && name !== "signOut") return;
    const action = owner?.[name] ? owner[name].bind(owner) : actions[name];
    screen.attempt(() => action(screen, ...given));
  }

  /** Pass an event of a field to its owner's method, if it has one. */
  const forward = (type, method) =>
    document.addEventListener(type, (event) => {
      const owner = ownerOf(event.target);
      if (event.target.name && owner?.[method]) act(owner, method, event.target, event);
    });

  screen.onPick = (place, thing) => act(null, "pick", place, thing);
  forward("input", "onInput");
  forward("keydown", "onKey");
  // Later, as the focus also leaves while a render removes its element.
  document.addEventListener("focusout", ({ target }) => {
    const owner = ownerOf(target);
    if (target.name && owner?.onLeave) queueMicrotask(() => act(owner, "onLeave", target));
  });

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-action]:not(form)");
    if (control) act(ownerOf(control), control.dataset.action, control.dataset.id);
  });

  // A click on a suggestion must leave the focus in its field.
  document.addEventListener("mousedown", (event) => event.target.closest("[role=listbox]") && event.preventDefault());

  byId("console").addEventListener("submit", (event) => {
    event.preventDefault();
    const form = event.target;
    act(ownerOf(form), form.dataset.action, form.dataset.id, Object.fromEntries(new FormData(form)));
  });

  document.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || byId("confirm").open) return;
    const isTyping = event.target.matches("input, textarea, select");
    const name = event.key === "Escape" ? "close" : !isTyping && Object.hasOwn(SHORTCUTS, event.key) && SHORTCUTS[event.key];
    if (!name) return;
    event.preventDefault();
    act(null, name);
  });
}

// Asking before a change, and telling how it went.

import { byId, el, say } from "../dom.js";

const TOAST_MS = { news: 4000, problem: 10_000 };

let toastTimer;

export function toast(text, kind = "news") {
  byId("toast").className = kind;
  say(byId("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => say(byId("toast"), ""), TOAST_MS[kind]);
}

/** Resolve to whether the operator agrees. */
export function confirmed(question, consequence, yes) {
  const dialog = byId("confirm");
  const answer = (selector, label, value) => {
    const button = el(selector, label);
    button.addEventListener("click", () => dialog.close(value));
    return button;
  };
  dialog.replaceChildren(
    el("h2", { id: "confirm-title" }, question),
    el("p", consequence),
    el("div.buttons", answer("button", "Go back", ""), answer("button.danger", yes, "yes")),
  );
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

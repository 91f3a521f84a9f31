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
export async function confirmed(question, consequence, yes) {
  return (await chosen(question, consequence, { yes })) === "yes";
}

/** Resolve to the name of one of the `answers`, whose values are their labels, or to "". */
export function chosen(question, consequence, answers) {
  const dialog = byId("confirm");
  const answer = (selector, value, label) => {
    const button = el(selector, label);
    button.addEventListener("click", () => dialog.close(value));
    return button;
  };
  const offered = Object.entries(answers).filter(([, label]) => label);
  dialog.replaceChildren(
    el("h2", { id: "confirm-title" }, question),
    el("p", consequence),
    el("div.buttons", answer("button", "", "Go back"), offered.map((it) => answer("button.danger", ...it))),
  );
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true });
  });
}

/** Tell that a change is made, unless the answer says that it is not yet. Return which. */
export function announce(answer, done) {
  const isDone = answer.status !== "pending";
  toast(isDone ? done : "Sent, but not answered yet. Look again in a moment.");
  return isDone;
}

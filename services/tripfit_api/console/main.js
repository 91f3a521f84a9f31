// Signs the operator in, and connects the page's controls to their actions.

import * as operations from "./actions.js";
import { ApiError, get, key } from "./api.js";
import { byId, el, show } from "./dom.js";
import { sleep } from "./live/following.js";
import { Screen } from "./screen.js";
import { toast } from "./views/dialogs.js";

const STORED_AREA = "tripfit.area";
const RETRY_MS = 2000;
const KEY_PROBLEMS = { 401: "This key is unknown or revoked.", 403: "This is not an operator's key." };

const actions = { ...operations, signOut };
const screen = new Screen((place, thing) => act("pick", place, thing), (error) => signOut(screen, error));

async function signIn() {
  show(byId("sign-in-problem"));
  [byId("sign-in").hidden, byId("console").hidden] = [true, false];
  for (const secret = key.get(); key.get() === secret; await sleep(RETRY_MS)) {
    try {
      const names = (await get("v1/areas")).map((area) => area.name);
      if (!names.length) throw new ApiError(503, "There is no area yet: start routing.");
      if (key.get() === secret) offerAreas(names);
      return;
    } catch (error) {
      if (key.get() === secret) screen.report(error);
    }
  }
}

function signOut(_, error) {
  key.forget();
  screen.watch(null);
  byId("confirm").close();
  show(byId("sign-in-problem"), KEY_PROBLEMS[error?.status]);
  [byId("sign-in").hidden, byId("console").hidden] = [false, true];
  byId("sign-in").elements.key.focus();
}

function offerAreas(names) {
  const [chooser, last] = [byId("area"), sessionStorage.getItem(STORED_AREA)];
  chooser.replaceChildren(...names.map((name) => el("option", { value: name, selected: name === last }, name)));
  chooser.hidden = names.length === 1;
  screen.watch(chooser.value);
}

async function act(name, ...given) {
  if (!screen.area?.map && name !== "signOut") return;
  try {
    await actions[name](screen, ...given);
  } catch (error) {
    if (error.isAboutKey) signOut(screen, error);
    else toast(error.message, "problem");
  }
  screen.render();
}

/** Take the key from a link. It comes after the #, which is never sent, and leaves the address. */
function start() {
  const linked = new URLSearchParams(location.hash.slice(1)).get("key");
  if (linked) {
    key.set(linked);
    history.replaceState(null, "", location.pathname);
  }
  if (key.get()) signIn();
  else signOut();
}

const fieldsOf = (form) => Object.fromEntries(new FormData(form));

document.addEventListener("click", ({ target }) => {
  const control = target.closest("button[data-action]");
  if (control) act(control.dataset.action, control.dataset.id);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  if (form.dataset.action) return act(form.dataset.action, form.dataset.id, fieldsOf(form));
  key.set(fieldsOf(form).key.trim());
  form.reset();
  signIn();
});

document.addEventListener("change", ({ target: { form, name } }) => {
  if (form?.dataset.change && name !== "reference") act(form.dataset.change, form.dataset.id, fieldsOf(form));
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !byId("confirm").open) act("close");
});

byId("area").addEventListener("change", ({ target }) => {
  sessionStorage.setItem(STORED_AREA, target.value);
  screen.watch(target.value);
});

addEventListener("hashchange", start);
start();

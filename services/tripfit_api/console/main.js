// Signs the desk in and out, and follows the address.

import { ApiError, get, key } from "./api.js";
import { connectControls } from "./controls.js";
import { byId, el, show } from "./dom.js";
import { sleep } from "./live/following.js";
import { Screen } from "./screen.js";
import { RidePanel } from "./views/ride.js";
import { WeeklyPanel } from "./weekly/panel.js";

const STORED_AREA = "tripfit.area";
const RETRY_MS = 2000;
const KEY_PROBLEMS = {
  401: "This key is unknown or revoked.",
  403: "This is not an operator's or a dispatcher's key.",
};

const screen = new Screen(signOut, { ride: (id) => new RidePanel(id), weeklyTrip: (id) => new WeeklyPanel(id) });
let areas = [];

async function signIn() {
  show(byId("sign-in-problem"));
  [byId("sign-in").hidden, byId("console").hidden] = [true, false];
  for (const secret = key.get(); key.get() === secret; await sleep(RETRY_MS)) {
    try {
      const [known, own] = await Promise.all([get("v1/areas"), get("v1/key")]);
      if (!known.length) throw new ApiError(503, "There is no area yet: start routing.");
      if (key.get() !== secret) return;
      [areas, screen.isOperator] = [known, own.role === "operator"];
      return offerAreas();
    } catch (error) {
      if (key.get() === secret) screen.report(error);
    }
  }
}

function signOut(error) {
  key.forget();
  screen.watch(null);
  byId("confirm").close();
  byId("find").reset();
  show(byId("sign-in-problem"), KEY_PROBLEMS[error?.status]);
  [byId("sign-in").hidden, byId("console").hidden] = [false, true];
  byId("sign-in").elements.key.focus();
}

function offerAreas() {
  const [chooser, last] = [byId("area"), sessionStorage.getItem(STORED_AREA)];
  chooser.replaceChildren(...areas.map(({ name }) => el("option", { value: name, selected: name === last }, name)));
  chooser.hidden = areas.length === 1;
  screen.watch(areas[chooser.selectedIndex]);
}

/** Take the key from a link. It comes after the #, which is never sent, and leaves the address. */
function takeLinkedKey() {
  const linked = new URLSearchParams(location.hash.slice(1)).get("key");
  if (linked) {
    key.set(linked);
    history.replaceState(null, "", location.pathname);
  }
  return Boolean(linked);
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  key.set(event.target.elements.key.value.trim());
  event.target.reset();
  signIn();
});

byId("area").addEventListener("change", ({ target }) => {
  sessionStorage.setItem(STORED_AREA, target.value);
  screen.watch(areas[target.selectedIndex]);
});

addEventListener("hashchange", () => (takeLinkedKey() ? signIn() : screen.turnPage()));
connectControls(screen);
takeLinkedKey();
if (key.get()) signIn();
else signOut();

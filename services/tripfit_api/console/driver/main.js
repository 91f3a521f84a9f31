// Takes the key from the link or from the last visit, and connects the page's controls.

import { key } from "../api.js";
import { Cab } from "./cab.js";
import { allowSound, keepFiles } from "./phone.js";
import { storage } from "./storage.js";

const linkedKey = () => new URLSearchParams(location.hash.slice(1)).get("key");

const kept = storage.open() ?? {};
const secret = linkedKey() ?? kept.key;
history.replaceState(null, "", location.pathname);
key.hold(secret);

const cab = new Cab(secret, kept);
keepFiles().then((isKept) => (cab.opensOffline = isKept));

document.addEventListener("click", ({ target }) => {
  allowSound().then(() => cab.update());
  const control = target.closest("button[data-action]");
  if (!control || control.ariaDisabled) return;
  cab.actions[control.dataset.action](control.dataset.id);
  cab.update();
});

for (const event of ["online", "offline", "visibilitychange"]) addEventListener(event, () => cab.wake());
addEventListener("hashchange", () => linkedKey() && location.reload());

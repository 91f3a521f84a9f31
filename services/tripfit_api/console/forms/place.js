// A field for a place. It holds the `text` that is typed, and a `point` once one is chosen.

import { get, path } from "../api.js";
import { words } from "../views/words.js";
import { FieldError } from "./form.js";
import { Suggest } from "./suggest.js";

const MOST_SHOWN = 7;

export const NO_PLACE = { text: "", point: null };

export class PlaceSuggest extends Suggest {
  mustChoose = true;

  get text() {
    return this.form.get(this.name).text;
  }

  keep(screen, text) {
    this.form.set(screen, this.name, { text, point: null });
  }

  async search(area, text) {
    return (await get(path`v1/places?area=${area.name}&q=${text}&limit=${MOST_SHOWN}`)).items;
  }

  describe({ name, near, locality, category, kind }) {
    return [name, [words(category ?? kind), near, locality].filter(Boolean).join(" · ")];
  }

  take(screen, { label, lat, lon }) {
    this.form.set(screen, this.name, { text: label, name: label, point: { lat, lon } });
    screen.map.reveal(screen.area.map.project({ lat, lon }));
  }
}

/** A point, with its name or else its coordinates. */
export function placeAt(point, name) {
  return point ? { text: name ?? `${point.lat.toFixed(5)}, ${point.lon.toFixed(5)}`, name, point } : NO_PLACE;
}

/** The map's words for a point, if it has any. */
export async function nameAt(area, { lat, lon }) {
  return (await get(path`v1/places/nearest?area=${area.name}&lat=${lat}&lon=${lon}`)).items[0]?.label;
}

/** Return a field's point, or throw a FieldError. One that is optional may be empty. */
export function readPoint(form, name, what, isOptional = false) {
  const { text, point } = form.get(name);
  if (point || (isOptional && !text.trim())) return point ?? undefined;
  throw new FieldError(name, `Choose ${what} from the suggestions.`);
}

// A text field with a list of suggestions under it, as in ARIA's combobox.

import { byId, el } from "../dom.js";
import { sleep } from "../live/following.js";
import { field, own } from "../views/parts.js";

const PAUSE_MS = 90;
const STEPS = { ArrowDown: 1, ArrowUp: -1 };

/**
 * A subclass has `text`, `keep(screen, text)`, `search(area, text)`, `describe(item)`, which gives
 * two lines, and `take(screen, item)`. If `mustChoose`, Enter and Tab take the first suggestion.
 */
export class Suggest {
  mustChoose = false;
  #items = null; // None while the list is closed.
  #active = -1;
  #asking = null;
  #takesFirst = false; // The dispatcher has gone on before the answer came.

  constructor(form, name) {
    this.form = form;
    this.name = name;
  }

  async type(screen, text) {
    this.keep(screen, text);
    this.#takesFirst = false;
    if (text.trim().length < 2) return this.close();
    const asking = (this.#asking = {});
    await sleep(PAUSE_MS);
    if (this.#asking !== asking) return;
    const items = await this.search(screen.area, text);
    if (this.#asking !== asking) return;
    [this.#items, this.#active, this.#asking] = [items, this.mustChoose ? 0 : -1, null];
    if (this.#takesFirst) this.choose(screen, 0);
  }

  press(screen, event) {
    const count = this.#items?.length ?? 0;
    const isTaking = event.key === "Enter" || (event.key === "Tab" && !event.shiftKey);
    if (event.key in STEPS && count) {
      this.#active = (Math.max(this.#active + STEPS[event.key], -1) + count) % count;
      byId(this.#optionId(this.#active))?.scrollIntoView({ block: "nearest" });
    } else if (event.key === "Escape" && this.#items && (count || this.mustChoose)) {
      this.close();
    } else if (isTaking && this.mustChoose && this.#asking) {
      this.#takesFirst = true;
    } else if (isTaking && this.#items?.[this.#active]) {
      this.choose(screen, this.#active);
    } else {
      return;
    }
    if (event.key !== "Tab") event.preventDefault();
  }

  choose(screen, place) {
    const item = this.#items?.[place];
    this.#takesFirst = false;
    this.close();
    if (item) this.take(screen, item);
  }

  close() {
    this.#items = null;
    if (!this.#takesFirst) this.#asking = null;
  }

  view(label, more) {
    const [items, listId] = [this.#items ?? [], `${this.name}-suggestions`];
    const option = (item, k) => {
      const [first, second] = this.describe(item);
      const about = { role: "option", id: this.#optionId(k), "aria-selected": String(k === this.#active) };
      return el("li", { ...about, "data-action": "choose", "data-id": `${this.name} ${k}` }, own(first), el("span.quiet", second));
    };
    return el(
      "div.suggest.wide",
      field("label", label, {
        ...this.form.attributes(this.name, this.text),
        role: "combobox",
        dir: "auto",
        maxlength: 200,
        spellcheck: "false",
        "aria-autocomplete": "list",
        "aria-expanded": String(items.length > 0),
        "aria-controls": listId,
        "aria-activedescendant": Boolean(items[this.#active]) && this.#optionId(this.#active),
        ...more,
      }),
      el("ul", { role: "listbox", id: listId, "aria-label": "Suggestions", hidden: !items.length }, items.map(option)),
      el("p.quiet", { role: "status", hidden: !(this.mustChoose && this.#items?.length === 0) }, "Nothing is called so. Try fewer letters."),
    );
  }

  #optionId(place) {
    return `${this.name}-suggestion-${place}`;
  }
}

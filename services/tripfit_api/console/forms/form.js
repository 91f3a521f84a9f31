// A panel that is a form. `fields` holds what is typed, and a control's name is its path there.

import { el } from "../dom.js";
import { WEEKDAYS, readHour } from "../time.js";
import { field, title } from "../views/parts.js";
import { words } from "../views/words.js";

/** What is wrong with a field, in words for the dispatcher. */
export class FieldError extends Error {
  constructor(name, message) {
    super(message);
    this.field = name;
  }
}

/** A subclass has `save(screen)`, and may have `onChange(screen, name)`. */
export class Form {
  isUnsaved = false;
  #suggests = new Map();
  #problem = null;
  #isSaving = false;

  /** The field named `first` gets the focus. */
  constructor(fields, first) {
    this.fields = fields;
    this.first = first;
  }

  get(name) {
    return name.split(".").reduce((it, key) => it?.[key], this.fields);
  }

  #put(name, value) {
    const keys = name.split(".");
    keys.slice(0, -1).reduce((it, key) => it[key], this.fields)[keys.at(-1)] = value;
  }

  set(screen, name, value) {
    this.#put(name, value);
    [this.isUnsaved, this.#problem] = [true, null];
    this.onChange?.(screen, name);
  }

  onInput(screen, { name, type, value, checked, dataset }) {
    const suggest = this.#suggests.get(name);
    if (suggest) return suggest.type(screen, value);
    if (type !== "checkbox") return this.set(screen, name, value);
    if (!dataset.among) return this.set(screen, name, checked);
    const others = this.get(name).filter((it) => it !== value);
    this.set(screen, name, checked ? [...others, value] : others);
  }

  onKey(screen, { name }, event) {
    this.#suggests.get(name)?.press(screen, event);
  }

  /** Tidying an hour is no change. One would take away the offer that is just being clicked. */
  onLeave(_, { name, dataset }) {
    this.#suggests.get(name)?.close();
    const hour = dataset.hour && readHour(this.get(name) ?? "");
    if (hour) this.#put(name, hour);
  }

  choose(screen, id) {
    const [name, place] = id.split(" ");
    this.#suggests.get(name).choose(screen, Number(place));
  }

  async submit(screen) {
    if (this.#isSaving) return;
    [this.#isSaving, this.#problem] = [true, null];
    try {
      await this.save(screen);
    } catch (error) {
      if (error.isAboutKey) throw error;
      this.#problem = error;
      this.focusOn(screen, error.field);
    } finally {
      this.#isSaving = false;
    }
  }

  focusOn(screen, name) {
    screen.render();
    if (name && screen.panel === this) document.querySelector(`#details [name="${name}"]`)?.focus();
  }

  /** The whole panel. `foot` stays in sight, with the button. */
  frame(heading, label, children, foot) {
    return el(
      "form.sheet",
      { "data-action": "submit", "aria-label": heading },
      el("section", title(heading), el("div.fields", children)),
      el(
        "footer",
        el("div.slot", foot),
        el("p.problem", { role: "alert", id: "form-problem" }, this.#problem?.message),
        el("button.primary", { "aria-disabled": this.#isSaving && "true" }, label),
      ),
    );
  }

  attributes(name, value = this.get(name)) {
    const isWrong = this.#problem?.field === name;
    const wrong = { "aria-invalid": isWrong && "true", "aria-describedby": isWrong && "form-problem" };
    return { name, value: value ?? "", "data-first": name === this.first, ...wrong };
  }

  input(selector, label, name, more) {
    return field(selector, label, { ...this.attributes(name), ...more });
  }

  /** A text field: the browser's own for times is slower to type in, and may count to twelve. */
  hour(selector, label, name, more) {
    return this.input(selector, label, name, { "data-hour": true, inputmode: "decimal", placeholder: "hh:mm", ...more });
  }

  date(selector, label, name, more) {
    return this.input(selector, label, name, { type: "date", min: "2000-01-01", max: "2199-12-31", ...more });
  }

  count(selector, label, name, min = 0) {
    return this.input(selector, label, name, { type: "number", min, required: true });
  }

  check(selector, label, name, more) {
    return el(`${selector}.check`, el("input", { type: "checkbox", name, checked: Boolean(this.get(name)), ...more }), label);
  }

  /** One of some values, which are the keys of `labels`. */
  oneOf(legend, name, labels) {
    const input = (value) => ({ type: "radio", name, value, checked: this.get(name) === value });
    return chips(legend, Object.entries(labels).map(([value, label]) => el("label", el("input", input(value)), label)));
  }

  weekdays(name) {
    const input = (value) => ({ type: "checkbox", name, value, checked: this.get(name).includes(value), "data-among": true });
    return chips("Days of the week", WEEKDAYS.map((day) => el("label", el("input", input(day)), words(day))));
  }

  /** A field with suggestions. `kind` is a subclass of Suggest. */
  suggest(kind, label, name, more) {
    if (!this.#suggests.has(name)) this.#suggests.set(name, new kind(this, name));
    return this.#suggests.get(name).view(label, more);
  }

  /** Return a field's hour as "08:30", or throw a FieldError. */
  readHour(name, what) {
    const text = this.get(name).trim();
    const hour = readHour(text);
    if (!hour) throw new FieldError(name, text ? `“${text}” is no time of day. Type ${what} as in 08:30.` : `Type ${what}.`);
    return hour;
  }

  readWeekdays(name) {
    if (!this.get(name).length) throw new FieldError(name, "Choose at least one day of the week.");
    return WEEKDAYS.filter((it) => this.get(name).includes(it));
  }
}

const chips = (legend, labels) => el("fieldset.chips.wide", el("legend.unseen", legend), labels);

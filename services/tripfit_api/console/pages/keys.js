// The keys that are valid. Only an operator gets here.

import { call, get, path } from "../api.js";
import { el } from "../dom.js";
import { Reading } from "../live/reading.js";
import { dayAt } from "../time.js";
import { confirmed, toast } from "../views/dialogs.js";
import { button, own, table } from "../views/parts.js";
import { shortDay, words } from "../views/words.js";
import { Page, heading, scroller, waiting } from "./page.js";

export class KeysPage extends Page {
  #keys = new Reading(() => Promise.all([get("v1/keys"), get("v1/key")]));

  refresh(_, screen) {
    this.#keys.refresh(screen);
  }

  outdate() {
    this.#keys.outdate();
  }

  stamp() {
    return this.#keys.changes;
  }

  view() {
    const [keys, mine] = this.#keys.value ?? [];
    const row = ({ key_id: id, role, name, created_at: made }) =>
      el(
        "tr",
        el("th", { scope: "row" }, own(name)),
        el("td", words(role)),
        el("td.spare", `${shortDay(dayAt(made))} ${dayAt(made).slice(0, 4)}`),
        el("td", id === mine.key_id ? el("span.quiet", "Yours") : button("button.link", "revoke", id, { "aria-label": `Revoke the key of ${name}` }, "Revoke")),
      );
    const rows = keys?.filter((it) => !it.revoked_at).map(row);
    return [
      heading("Keys", "Give each person, phone and app a key of its own.", button("button", "makeKey", null, "Make a key")),
      waiting(this.#keys, keys),
      keys && scroller("Valid keys", table("table.list", "Keys", ["Name or vehicle", "Role", ["Made", "spare"], "Access"], rows)),
    ];
  }

  async revoke(_, id) {
    const { name } = this.#keys.value[0].find((it) => it.key_id === id);
    if (!(await confirmed(["Revoke the key of ", own(name), "?"], "It stops working at once, and for good.", "Revoke it"))) return;
    await call("DELETE", path`v1/keys/${id}`);
    toast("The key is revoked.");
    this.outdate();
  }
}

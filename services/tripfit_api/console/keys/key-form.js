// Makes a key, and shows its secret this once: for a driver as a link, with its QR code.

import { call } from "../api.js";
import { el } from "../dom.js";
import { Form } from "../forms/form.js";
import { addressWarning, copyable, note, slot, title } from "../views/parts.js";
import { qrCode } from "./qr-code.js";

const ROLES = { driver: "Driver", dispatcher: "Dispatcher", app: "App", operator: "Operator" };
const ABOUT = {
  driver: "Opens the driver's page for one vehicle, with its stops and riders.",
  dispatcher: "Opens this console, but for keys and settings.",
  app: "Books rides, and sees only its own. Keys of one name share their rides.",
  operator: "May do everything, and make more keys.",
};

export class KeyForm extends Form {
  constructor(vehicleId) {
    super({ role: "driver", vehicle: vehicleId ?? "", name: "" }, "vehicle");
  }

  view(area) {
    const { role } = this.fields;
    const options = [...area.vehicles.keys()].map((id) => el("option", { value: id }, id));
    const vehicles = el("select", { ...this.attributes("vehicle"), required: true }, el("option", { value: "" }, "Choose one"), options);
    return this.frame("Make a key", "Make the key", [
      this.oneOf("Role", "role", ROLES),
      el("p.quiet.wide", ABOUT[role]),
      slot(role === "driver" && el("label.wide", "Vehicle", vehicles)),
      slot(role !== "driver" && this.input("label.wide", "Name", "name", { required: true, maxlength: 200 })),
    ]);
  }

  async save(screen) {
    const { role, vehicle, name } = this.fields;
    const made = await call("POST", "v1/keys", { body: { role, name: role === "driver" ? vehicle : name.trim() } });
    screen.page?.outdate();
    screen.close(this, new SecretPanel(made));
  }
}

class SecretPanel {
  isKept = true; // It cannot be opened again.
  #code = null;

  constructor(key) {
    this.key = key;
    this.link = key.role === "driver" && new URL(`driver#key=${key.secret}`, location).href;
  }

  async onOpen() {
    if (this.link) this.#code ??= (await call("POST", "v1/qr-codes", { body: { text: this.link } })).rows;
  }

  view() {
    const { role, name, secret } = this.key;
    return el(
      "section",
      title(`${ROLES[role]}'s key for ${name}`),
      this.link ? copyable("secret", "Link for the driver", this.link) : copyable("secret", "The new key", secret),
      slot(this.#code && [qrCode(this.#code, "QR code of the driver's link"), note("Scan it with the phone's camera.")]),
      this.link && [addressWarning(), note("Do not try it at the desk: once it is opened, only its taps serve the vehicle's stops.")],
      note("It is shown only this once, and works until it is revoked."),
    );
  }
}

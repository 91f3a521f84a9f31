// Erases a rider's details, once the dispatcher has said how far that is to go.

import { call } from "../api.js";
import { chosen, toast } from "./dialogs.js";
import { own } from "./parts.js";

export async function erase(screen, { request_id: id, request: { rider } }) {
  const { name, phone } = rider;
  const consequence =
    "The name, phone and notes are deleted for good. The rides stay, and those to come are still driven: " +
    "if the rider is leaving, cancel them and end any weekly trip first.";
  const answers = { ride: "Erase from this booking", person: (name || phone) && "Erase from all their bookings" };
  const answer = await chosen(["Erase the details of ", own(name || phone || id), "?"], consequence, answers);
  if (!answer) return;
  await call("POST", "v1/erasures", { body: answer === "ride" ? { request_id: id } : { name, phone } });
  screen.startAfresh(); // No notice tells of an erasure.
  toast("The rider's details are erased.");
}

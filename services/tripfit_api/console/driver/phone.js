// What the page asks of the phone: to stay awake, to keep its files, to sound, to call and to navigate.

const WORKER = "console/driver/service-worker.js";
const NOTES_HZ = [660, 880, 1100];
const NOTE_S = 0.18;

let audio = null;
let wakeLock = Promise.resolve(null);

export const hasSound = () => audio?.state === "running";

/** Browsers allow sound only once the page has been touched. */
export async function allowSound() {
  audio ??= new AudioContext();
  await audio.resume();
}

export function ring() {
  navigator.vibrate?.([300, 120, 300]);
  if (!hasSound()) return;
  NOTES_HZ.forEach((frequency, k) => {
    const note = new OscillatorNode(audio, { frequency, type: "triangle" });
    note.connect(audio.destination);
    note.start(audio.currentTime + k * NOTE_S);
    note.stop(audio.currentTime + (k + 0.9) * NOTE_S);
  });
}

/** Resolve to whether that is refused, as on a low battery. A lock is also lost whenever the page is hidden. */
export async function stayAwake(isWanted) {
  wakeLock = wakeLock.then((held) => {
    if (!isWanted) return held?.release();
    return held && !held.released ? held : navigator.wakeLock?.request("screen").catch(() => null);
  });
  return !(await wakeLock) && isWanted;
}

/** Resolve to whether the page will open with no connection. */
export async function keepFiles() {
  const policy = globalThis.trustedTypes?.createPolicy("service-worker", { createScriptURL: () => WORKER });
  const workers = navigator.serviceWorker;
  if (!workers) return false;
  await workers.register(policy?.createScriptURL("") ?? WORKER, { scope: "driver" }).catch(() => {});
  return Boolean(await workers.getRegistration());
}

export function navigationLink({ lat, lon }) {
  const isApple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  return isApple ? `maps://?daddr=${lat},${lon}&dirflg=d` : `geo:${lat},${lon}?q=${lat},${lon}`;
}

/** Return a link to the first number in a text such as "+43 (0)660 123 (daughter, after 5)". */
export function callLink(phone) {
  const number = /\+?\(?\d[\d\s()./-]{2,}/.exec(phone.replace(/^(\+\d+\s*)\(0\)/, "$1"));
  return number && `tel:${number[0].replace(/[^+\d]/g, "")}`;
}

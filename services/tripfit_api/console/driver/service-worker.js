// Keeps the page's own files, so that it opens in a dead spot. It never keeps an answer of the API.
// The server puts VERSION and FILES before this text.

const PREFIX = "tripfit.driver.";
const CACHE = PREFIX + VERSION;
const URLS = ["../../driver", ...FILES.map((name) => `../${name}`)].map((it) => new URL(it, location).href);

async function keepFiles() {
  await (await caches.open(CACHE)).addAll(URLS);
  await skipWaiting();
}

async function dropOlderFiles() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
}

// What is kept goes first: a weak signal is slower to fail than none.
async function answer(request) {
  return (await caches.match(request, { cacheName: CACHE, ignoreSearch: true, ignoreVary: true })) ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(keepFiles()));
addEventListener("activate", (event) => event.waitUntil(dropOlderFiles()));
addEventListener("fetch", (event) => {
  if (URLS.includes(event.request.url.split(/[?#]/)[0])) event.respondWith(answer(event.request));
});

// Calls to the API. The key goes in a header, and is kept only for as long as the tab is.

const STORED_KEY = "tripfit.key";
const TIMEOUT_MS = 60_000;

/** A call that failed. Its status is 0 if there was no answer. */
export class ApiError extends Error {
  constructor(status, detail, answer = {}) {
    super(detail);
    this.status = status;
    this.answer = answer;
  }

  get isAboutKey() {
    return this.status === 401 || this.status === 403;
  }
}

let held = null;

export const key = {
  get: () => held ?? sessionStorage.getItem(STORED_KEY),
  hold: (secret) => (held = secret), // For this page alone, whatever the tab has stored.
  set: (secret) => sessionStorage.setItem(STORED_KEY, secret),
  forget: () => sessionStorage.removeItem(STORED_KEY),
};

/** A tag for a path, which escapes the ids in it. Paths are relative, so a proxy may add a prefix. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

/** Return a successful response, or throw an ApiError. */
export async function send(method, url, { body, signal } = {}) {
  if (/[^\x20-\xff]/.test(key.get())) throw new ApiError(401, "No key has such characters.");
  const headers = { Authorization: `Bearer ${key.get()}`, "Content-Type": "application/json" };
  const options = { method, headers, body: JSON.stringify(body), signal, cache: "no-store" };
  const response = await fetch(url, options).catch(() => {
    throw new ApiError(0, "The dispatcher does not answer.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `The server answered ${response.status}.`, problem);
}

export async function call(method, url, { body, signal } = {}) {
  const signals = [AbortSignal.timeout(TIMEOUT_MS), ...(signal ? [signal] : [])];
  return (await send(method, url, { body, signal: AbortSignal.any(signals) })).json();
}

export const get = (url, signal) => call("GET", url, { signal });

/** Return all items of a list that comes in pages. The URL must have a query already. */
export async function getAll(url, signal) {
  let page = await get(`${url}&limit=1000`, signal);
  const items = page.items;
  while (page.next) {
    page = await get(url + path`&limit=1000&after=${page.next}`, signal);
    items.push(...page.items);
  }
  return items;
}

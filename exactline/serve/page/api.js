// Talking to the server. It holds the lines, and answers each action with all that is to be shown.

const POLL_MILLISECONDS = 250;
// So often, an idle page asks whether another window has changed its line.
const WATCH_MILLISECONDS = 2000;

// Unlike a cookie, this storage belongs to our port alone.
const given = new URLSearchParams(location.search).get("token");
if (given) localStorage.setItem("token", given);
let token = given ?? localStorage.getItem("token") ?? "";
// What the token of a restarted server is worked out from. It is never stored.
let key;

// The server keeps an undo for each tab.
if (!sessionStorage.getItem("tab")) sessionStorage.setItem("tab", crypto.randomUUID());
const tab = sessionStorage.getItem("tab");

// The line, the scenario and the place that this window is at. The address keeps them over a reload.
export const here = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
// What was typed into a field and refused, by the field's id, until it is corrected.
export const refused = new Map();

let listener = () => {};
let queue = Promise.resolve();
let poll;
let shown = {};

export const onState = (own) => {
  listener = own;
};

export function warn(text) {
  document.getElementById("alert").textContent = text ? `That did not work: ${text}` : "";
}

export const address = (path, more = {}) =>
  `${path}?${new URLSearchParams({ ...here, token, tab, ...more })}`;

async function learnKey() {
  const secret = new TextEncoder().encode(await (await ask("/door/key")).text());
  const kind = { name: "HMAC", hash: "SHA-256" };
  key = await crypto.subtle.importKey("raw", secret, kind, false, ["sign"]);
}

// Work out the token of the server that now answers, and tell whether it is another.
async function reconnect() {
  if (!key) return false;
  const run = await (await fetch("/door/run")).text();
  const name = new TextEncoder().encode(`${location.port || 80}:${run}`);
  const signed = new Uint8Array(await crypto.subtle.sign("HMAC", key, name));
  const found = Array.from(signed, (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (found === token) return false;
  token = found;
  localStorage.setItem("token", token);
  // This renews the cookie that a reload needs.
  return (await fetch(address("/"))).ok;
}

export async function ask(path, more, init) {
  const request = () =>
    fetch(address(path, more), init).catch(() => {
      document.getElementById("offline").hidden = false;
      throw new Error(
        "the server does not answer, so nothing was saved; start exactline serve again",
      );
    });
  let response = await request();
  if (response.status === 403 && (await reconnect())) {
    warn("");
    shown = { ...shown, version: undefined };
    response = await request();
  }
  document.getElementById("offline").hidden = true;
  if (response.ok) return response;
  const text = await response.text();
  const { error, ...details } = text.startsWith("{") ? JSON.parse(text) : { error: text };
  throw Object.assign(new Error(error), details, { isRefusal: response.status === 400 });
}

function show(state) {
  clearTimeout(poll);
  poll = setTimeout(
    state.running ? refresh : watch,
    state.running ? POLL_MILLISECONDS : WATCH_MILLISECONDS,
  );
  if (state.failure && state.failure !== shown.failure) warn(state.failure);
  if (
    state.key !== shown.key ||
    (state.scenario ?? shown.scenario) !== (shown.scenario ?? state.scenario)
  )
    refused.clear();
  shown = state;
  if (state.key) here.line = state.key;
  else delete here.line;
  if (state.scenarioName) here.scenario = state.scenarioName;
  else delete here.scenario;
  history.replaceState(null, "", `/#${new URLSearchParams(here)}`);
  listener(state);
}

async function watch() {
  poll = setTimeout(watch, WATCH_MILLISECONDS);
  if (document.hidden) return;
  const now = await ask("/api/version").then(
    (response) => response.json(),
    () => null,
  );
  if (
    now &&
    String(now) !== String([shown.key, shown.revision, shown.version, Boolean(shown.running)])
  )
    refresh();
}

// Requests go one after the other, so that a value that was just typed is there before Solve.
// `place` is where a success leads. `onRefusal` shows bad input where it was typed.
function send(path, init, { more, place, onRefusal, onSuccess, needsSoundFields } = {}) {
  const job = async () => {
    if (needsSoundFields && refused.size) {
      warn("correct the marked field first");
      document.getElementById([...refused.keys()][0])?.focus();
      return false;
    }
    try {
      const state = await (
        await ask(path, { revision: shown.revision ?? "", ...more, ...(place && { place }) }, init)
      ).json();
      if (init) warn("");
      if (place) here.place = place;
      onSuccess?.(state);
      show(state);
      return true;
    } catch (error) {
      if (error.isRefusal && onRefusal) onRefusal(error);
      else warn(error.message);
      if (init) refresh();
      else if (shown.running) poll = setTimeout(watch, WATCH_MILLISECONDS);
      return false;
    }
  };
  queue = queue.then(job);
  return queue;
}

export const refresh = () => send("/api/state");
export const goTo = (place, grid) =>
  send("/api/state", undefined, {
    place,
    more: grid && { grid },
    onSuccess: () => {
      warn("");
      if (grid) here.grid = grid;
    },
  });
export const act = (action, values = {}, handling = {}) =>
  send(`/api/${action}`, { method: "POST", body: JSON.stringify(values) }, handling);
export const upload = (part, name, body, handling = {}) =>
  send("/api/upload", { method: "POST", body }, { more: { part, name }, ...handling });

// Send what was typed into a field. If it is refused, it stays there with the reason.
export const actOn = (id, text, action, values) =>
  act(action, values, {
    onSuccess: () => refused.delete(id),
    onRefusal: (error) => refused.set(id, { text, reason: error.message }),
  });

export async function download(name, savedAs, more) {
  try {
    await queue;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await (await ask(`/output/${name}`, more)).blob());
    link.download = savedAs ?? name;
    link.click();
  } catch (error) {
    warn(error.message);
  }
}

learnKey().catch(() => {});
addEventListener("focus", () => shown.key !== undefined && !shown.running && refresh());

// Talking to the server. It holds the state, and answers each action with all that is to be shown.

const POLL_MILLISECONDS = 250;

let listener = () => {};
let queue = Promise.resolve();
let poll;

export const onState = (given) => { listener = given; };

export function warn(text) {
  const alert = document.getElementById("alert");
  alert.textContent = text ? `That did not work: ${text}` : "";
  if (text) alert.scrollIntoView({ block: "nearest" });
}

export async function ask(address, init) {
  const response = await fetch(address, init).catch(() => {
    throw new Error("the server does not answer; start exactline serve again");
  });
  if (response.ok) return response;
  const text = await response.text();
  throw new Error(text.startsWith("{") ? JSON.parse(text).error : text);
}

function show(state) {
  clearTimeout(poll);
  if (state.running) poll = setTimeout(refresh, POLL_MILLISECONDS);
  if (state.failure) warn(state.failure);
  listener(state);
}

// Requests go one after the other, so that a value that was just typed is there before Solve.
function send(address, init) {
  queue = queue.then(async () => {
    try {
      const state = await (await ask(address, init)).json();
      if (init) warn("");
      show(state);
    } catch (error) {
      warn(error.message);
      if (init) refresh();
    }
  });
  return queue;
}

export const refresh = () => send("/api/state");
export const act = (action, values = {}) => send(`/api/${action}`, { method: "POST", body: JSON.stringify(values) });
export const upload = (part, name, body) => send(`/api/upload?${new URLSearchParams({ part, name })}`, { method: "POST", body });

export async function download(name) {
  try {
    await queue;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await (await ask(`/output/${name}`)).blob());
    link.download = name;
    link.click();
  } catch (error) {
    warn(error.message);
  }
}

// The page: opening files, the toolbar, and drawing each new state.

import { act, download, onState, refresh, upload } from "./api.js";
import { button, draw, say } from "./dom.js";
import { reading } from "./reading.js";
import { results, summary } from "./results.js";
import { settings } from "./settings.js";

const byId = (id) => document.getElementById(id);
const drawn = {};
let state;
let isPressed = false;

function toolbar({ running, options, plan, line, canUndo, canRedo }) {
  const off = Boolean(running) || !options;
  return [
    running ? button("Stop", "solve", () => act("stop"), { class: "main" }) : button("Solve", "solve", () => act("solve"), { off, class: "main" }),
    line && button("Rebalance with few moves", "rebalance", () => act("solve", { few_moves: true }), { off: off || !plan?.stations }),
    line?.workers.length > 0 && button("Get advice", "advise", () => act("advise"), { off }),
    button("Undo", "undo", () => act("undo"), { off: Boolean(running) || !canUndo }),
    button("Redo", "redo", () => act("redo"), { off: Boolean(running) || !canRedo }),
    button("Save workspace", "save", () => download("workspace.json"), { off: !options }),
  ];
}

// A part is drawn again only if what it shows has changed.
function update(id, shown, content) {
  const key = JSON.stringify(shown);
  if (drawn[id] !== key) draw(id, () => content(state));
  drawn[id] = key;
}

function render() {
  // Replacing a button between its press and its release would swallow the click.
  if (isPressed) return;
  const { running, options, line, source, plan } = state;
  update("toolbar", [running, !options, !line, line?.workers, !plan?.stations, state.canUndo, state.canRedo], toolbar);
  update("reading", [source, running], reading);
  update("settings", [options, line, running, state.hasToday, state.failure, byId("alert").textContent], settings);
  update("results", state, results);
}

onState((next) => {
  if (next.source?.name !== state?.source?.name) byId("opening").open = !next.source || Boolean(next.source.error);
  if (next.version !== state?.version || next.running !== state?.running) say(summary(next));
  document.title = next.source ? `${next.source.name} · Exactline` : "Exactline";
  state = next;
  render();
});

addEventListener("pointerdown", (event) => { isPressed = Boolean(event.target.closest("button, summary, label.tick")); }, true);
for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(end, () => setTimeout(() => { isPressed = false; if (state) render(); }), true);
}

async function open(file) {
  if (file) await upload("line", file.name, file);
  byId("file").value = "";
}

byId("file").addEventListener("change", (event) => open(event.target.files[0]));
byId("read-pasted").addEventListener("click", () => upload("line", "", byId("pasted").value));
for (const example of document.querySelectorAll("[data-example]")) {
  example.addEventListener("click", () => act("open_example", { name: example.dataset.example }));
}
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});

const isTyping = (event) => event.target.matches?.("input[type=text], textarea");
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text");
  if (!isTyping(event) && text.trim().includes("\n")) upload("line", "", text);
});
addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || isTyping(event) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});

history.replaceState(null, "", "/");
refresh();

// The page: its four places, the toolbar, opening files, and drawing each new state.

import { act, goTo, here, onState, refresh, refused, upload } from "./api.js";
import { gridTools } from "./data.js";
import { button, draw, h, say } from "./dom.js";
import { downloads } from "./downloads.js";
import { graphEditor } from "./graph.js";
import { showGrid } from "./grid.js";
import { lines } from "./lines.js";
import { openDetail, results } from "./plan.js";
import { notices, reading } from "./reading.js";
import { settings } from "./settings.js";
import { present, today } from "./today.js";

const PLACES = { lines: "Lines", data: "Data", plan: "Plan", today: "Today" };
const byId = (id) => document.getElementById(id);
const drawn = {};
let state;
let isPressed = false;

function places({ place, name }) {
  const tab = ([own, title]) =>
    button(title, `to-${own}`, () => goTo(own), {
      off: own !== "lines" && !name,
      class: "tab",
      "aria-current": own === place && "page",
    });
  return Object.entries(PLACES).map(tab);
}

function toolbar(shown) {
  const { running, place, name, line, canUndo, canRedo } = shown;
  if (!name || place === "lines") return [];
  const off = Boolean(running) && running !== "rebalance";
  const search = (action) => () => act(action, {}, { needsSoundFields: true });
  return [
    h("b", { id: "line-name-shown", title: name }, name),
    (off || place === "plan") &&
      button(off ? "Stop" : "Solve", "solve", off ? () => act("stop") : search("solve"), {
        class: "main",
      }),
    place === "plan" &&
      line?.workers.length > 0 &&
      button("Get advice", "advise", search("advise"), { off }),
    place === "plan" && !running && downloads(shown),
    button("Undo", "undo", () => act("undo"), { off: off || !canUndo }),
    button("Redo", "redo", () => act("redo"), { off: off || !canRedo }),
  ];
}

// A part is drawn again only if what it shows has changed.
function update(id, shown, content) {
  const key = JSON.stringify(shown);
  if (drawn[id] !== key) draw(id, () => (shown ? content(state) : []));
  drawn[id] = key;
}

function render() {
  // Replacing a button between its press and its release would swallow the click.
  if (isPressed) return;
  const { place, name, running, options, line, source } = state;
  const faults = [...refused];
  const at = (own, ...shown) => place === own && shown;
  for (const own of Object.keys(PLACES)) byId(`at-${own}`).hidden = own !== place;
  byId("sheet").hidden = !state.grid;
  update("places", [place, !name], places);
  update(
    "toolbar",
    [place, name, running, line?.workers.length, state.canUndo, state.canRedo, state.version, here],
    toolbar,
  );
  update(
    "notices",
    [place === "lines", source, running, state.differences, state.misfits, faults],
    notices,
  );
  update("lines", at("lines", state.lines, state.deleted, state.restored, faults), lines);
  const isGraph = here.grid === "precedences";
  byId("grid").hidden = isGraph;
  update(
    "grid-tools",
    at("data", name, state.grids, here.grid, state.grid?.name, line?.unit, state.unmatched),
    gridTools,
  );
  update("links", isGraph && line && at("data", state.key, state.version), graphEditor);
  update("reading", at("data", source, running, faults), reading);
  update(
    "settings",
    at("plan", state.key, options, line, running, state.hires, faults, byId("alert").textContent),
    settings,
  );
  update(
    "present",
    at(
      "today",
      state.key,
      line?.workers,
      state.away,
      state.staff,
      state.conditions,
      faults,
      byId("alert").textContent,
    ),
    present,
  );
  // Both have a chart, so the one that leaves goes first.
  for (const [id, own, content] of [
    ["results", "plan", results],
    ["today", "today", today],
  ].sort((a) => (a[1] === place ? 1 : -1))) {
    update(id, at(own, state, faults), content);
  }
  showGrid(state);
}

// A search of unknown length gets a bar that only shows that it runs.
function showProgress({ busy }, progress) {
  const { seconds, limit } = progress ?? {};
  const part = byId("progress");
  if (!progress) return part.replaceChildren();
  if (!part.firstChild) part.append(h("progress", { "aria-label": "Progress" }), h("span"));
  if (limit && seconds < limit) Object.assign(part.firstChild, { max: limit, value: seconds });
  else part.firstChild.removeAttribute("value");
  part.lastChild.textContent = `${busy} ${Math.floor(seconds)} s${limit ? ` of at most ${limit}` : ""}`;
}

onState(({ progress, ...next }) => {
  showProgress(next, progress);
  // A window that names no place starts at the library, unless the command named a file.
  const hasNothing = !next.name && !next.source;
  if (next.place !== "lines" && (hasNothing || (!here.place && !next.wasNamed)))
    return goTo("lines");
  here.place = next.place;
  const hasEnded = state?.running && !next.running;
  if (next.verdict && (next.version !== state?.version || next.running !== state?.running))
    say(next.busy ?? next.verdict);
  document.title = next.name ? `${next.name} · Exactline` : "Exactline";
  if (next.place !== state?.place) scrollTo(0, 0);
  const ended =
    hasEnded &&
    { solve: "verdict", rebalance: "verdict", simulate: "simulation", advise: "advice" }[
      state.running
    ];
  if (ended) openDetail(ended);
  state = next;
  render();
  if (ended) byId(ended)?.scrollIntoView({ block: "nearest" });
});

addEventListener(
  "pointerdown",
  (event) => {
    isPressed = Boolean(event.target.closest("a, button, summary, label.tick"));
  },
  true,
);
for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(
    end,
    () =>
      setTimeout(() => {
        isPressed = false;
        if (state) render();
      }),
    true,
  );
}

// A file with the name of the open line's own is a newer version of it.
async function open(file) {
  const isNewer = state.place !== "lines" && state.name && file?.name === state.source.name;
  if (file) await upload(isNewer ? "newer" : "line", file.name, file, { place: "data" });
  byId("file").value = "";
}

byId("file").addEventListener("change", (event) => open(event.target.files[0]));
byId("read-pasted").addEventListener("click", () =>
  upload("line", "", byId("pasted").value, { place: "data" }),
);
byId("new-line").addEventListener("click", async () => {
  delete here.grid;
  if (await act("new_line", {}, { place: "data" })) byId("cells").focus();
});
for (const example of document.querySelectorAll("[data-example]")) {
  example.addEventListener("click", () =>
    act("open_example", { name: example.dataset.example }, { place: "plan" }),
  );
}
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});

const isTyping = (event) => event.target.matches?.("input[type=text], textarea");
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text");
  if (state.place === "lines" && !isTyping(event) && text.trim().includes("\n"))
    upload("line", "", text, { place: "data" });
});
addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (
    !(event.ctrlKey || event.metaKey) ||
    isTyping(event) ||
    !["z", "y"].includes(key) ||
    state.place === "lines"
  )
    return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});

refresh();

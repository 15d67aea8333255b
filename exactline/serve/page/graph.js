// The precedence graph, on which arrows are drawn and removed.

import { act, ask, warn } from "./api.js";
import { button, choice, h, scrolling, svg } from "./dom.js";

const WHOLE_GRAPH_TASKS = 60;

// The part of the line that is drawn, as a query for the server.
let focus = "";
// The latest drawing. It stays in sight until the next one has come.
const drawing = h("div", { class: "graph" });
const frame = scrolling("The precedence graph", drawing);
let tasks;
// The position of the task that a new arrow starts from.
let from;

const link = (before, after, holds) => act("set_precedence", { before, after, holds });

export function graphEditor({ line, plan, running }) {
  tasks = line.tasks;
  const choices = [
    ...(tasks.length <= WHOLE_GRAPH_TASKS ? [["", "The whole line"]] : []),
    ...(plan?.stations ?? []).flatMap((s, n) =>
      s.tasks.length ? [[`station=${n + 1}`, `Station ${n + 1}`]] : [],
    ),
    ...tasks.map((task) => [String(new URLSearchParams({ task })), `Task ${task}`]),
  ];
  if (!choices.some(([value]) => value === focus)) focus = choices[0][0];
  if (!running) show(focus);
  const names = tasks.map((task) => [task, task]);
  const chosen = (id) => document.getElementById(id)?.value;
  const linkChosen = (holds) => () => link(chosen("arrow-from"), chosen("arrow-to"), holds);
  const { scrollTop, scrollLeft } = frame;
  queueMicrotask(() => frame.scrollTo(scrollLeft, scrollTop));
  return [
    h(
      "div",
      { class: "row ends" },
      choice("Show", "graph-focus", choices, focus, show),
      h(
        "div",
        { class: "row ends last" },
        choice("First", "arrow-from", names, chosen("arrow-from")),
        choice("Then", "arrow-to", names, chosen("arrow-to") ?? tasks[1]),
        button("Add the arrow", "add-arrow", linkChosen(true)),
        button("Remove the arrow", "remove-arrow", linkChosen(false)),
      ),
    ),
    h(
      "p",
      { class: "hint" },
      "Drag from a task to one that must wait for it, or press one and then the other. Press an arrow to remove it. Arrows that follow from others are not drawn.",
    ),
    frame,
  ];
}

async function show(part) {
  focus = part;
  try {
    const text = await (
      await ask("/graph.svg", Object.fromEntries(new URLSearchParams(part)))
    ).text();
    const picture = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    picture.setAttribute("role", "img");
    picture.setAttribute(
      "aria-label",
      "Arrows lead from each task to those that wait for it. The grid of tasks lists them.",
    );
    // A thin arrow is hard to hit, so each gets a wide, unseen twin.
    for (const arrow of picture.querySelectorAll("[data-from]")) {
      const { from: before, to: after } = arrow.dataset;
      const title = svg("title", {}, `Remove: ${tasks[before]} before ${tasks[after]}`);
      const twin = svg(
        "path",
        { class: "arrow", d: arrow.getAttribute("d"), id: `arrow-${before}-${after}` },
        title,
      );
      twin.addEventListener("click", () => link(tasks[before], tasks[after], false));
      arrow.after(twin);
    }
    from = undefined;
    if (part === focus) drawing.replaceChildren(picture);
  } catch (error) {
    warn(error.message);
  }
}

const taskAt = (event) =>
  document.elementFromPoint(event.clientX, event.clientY)?.closest(".graph [data-task]");

function startFrom(node) {
  from = node?.dataset.task;
  drawing.querySelector(".from")?.classList.remove("from");
  drawing.querySelector(".thread")?.remove();
  node?.classList.add("from");
}

function endAt(node) {
  const [before, after] = [from, node?.dataset.task];
  startFrom(undefined);
  if (after !== undefined && after !== before) link(tasks[before], tasks[after], true);
}

drawing.addEventListener("pointerdown", (event) =>
  (from === undefined ? startFrom : endAt)(taskAt(event)),
);
drawing.addEventListener("pointerup", (event) => {
  if (from !== undefined && taskAt(event)?.dataset.task !== from) endAt(taskAt(event));
});
drawing.addEventListener("pointermove", (event) => {
  const node = drawing.querySelector(".from");
  if (!node) return;
  const picture = drawing.firstChild;
  const { x, y, width, height } = node.getBBox();
  const end = new DOMPoint(event.clientX, event.clientY).matrixTransform(
    picture.getScreenCTM().inverse(),
  );
  drawing.querySelector(".thread")?.remove();
  picture.append(
    svg("path", { class: "thread", d: `M${x + width / 2},${y + height}L${end.x},${end.y}` }),
  );
});
addEventListener("keydown", (event) => event.key === "Escape" && startFrom(undefined));

addEventListener("task-picked", ({ detail: task }) => {
  const select = document.getElementById("graph-focus");
  if (!select) return;
  select.value = String(new URLSearchParams({ task }));
  show(select.value);
});

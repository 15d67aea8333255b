// The load chart, which is the editor. A task or a worker is dragged, or picked and then put down.

import { act, ask, warn } from "./api.js";
import { button, draw, duration, h, number, say } from "./dom.js";

const SHADES = ["#9fd3f2", "#f5cd7a", "#9fe2cd", "#f6ef93", "#ecc6db", "#d6d6d6", "#f6c2a0"];
const DRAG_PIXELS = 6;
// So near to the window's edge, a drag scrolls the page.
const EDGE_PIXELS = 60;

let state;
// { task } or { worker }, and for a task the checker's word on each station, once that has come.
let picked = null;
// Each station's tasks as last drawn. A move changes only two stations.
const bars = [];

export function chart(given) {
  if (given.version !== state?.version || given.running) picked = null;
  state = given;
  return h("div", { id: "chart" }, content());
}

const redraw = () => draw("chart", content);
const isLocked = (task) => ["pin", "at"].some((rule) => state.options[rule]?.some(([name, at]) => name === task && (rule === "pin" || typeof at === "number")));

function content() {
  const { stations, takt, objective } = state.plan;
  const limit = takt ?? objective;
  const loads = stations.map((s) => s.cycle_time ?? s.times.reduce((sum, time) => sum + time, 0));
  const scale = 100 / (1.03 * Math.max(limit ?? 0, ...loads) || 1);
  const places = new Map(state.line.tasks.map((task, n) => [task, n]));
  const rows = stations.map((station, n) => row(station, n, { scale, limit, places }));
  const line = limit == null ? "" : ` The dashed line is the ${takt ? "takt" : "cycle time"}, ${duration(limit, state.line.unit)}.`;
  return [
    h("p", { class: "hint", id: "chart-help" }, `Drag a task or a worker to another station. Or press it, and then “Put here”.${line}`),
    picked && !picked.isDragged && pickedBar(places),
    h("ol", { class: "chart", "aria-label": "Stations" }, rows),
  ];
}

function row(station, n, { scale, limit, places }) {
  const { workers, tasks, times, cycle_time: load } = station;
  // In a crew, each task takes its share of the station's cycle time.
  const share = workers.length > 1 && load ? load / times.reduce((sum, time) => sum + time, 0) : 1;
  const key = JSON.stringify([tasks.map((task) => describe(task, places.get(task)) + places.get(task)), times, share, tasks.map(isLocked), tasks.indexOf(picked?.task)]);
  if (bars[n]?.key !== key) bars[n] = { key, blocks: tasks.map((task, place) => block(task, places.get(task), times[place], n, times[place] * share)) };
  const crew = workers.map((worker) => (state.line.workers.length
    ? grip(Number.isNaN(Number(worker)) ? worker : `Worker ${worker}`, `worker-${state.line.workers.indexOf(worker)}`, { worker }, { "aria-label": `Worker ${worker}, station ${n + 1}` })
    : h("span", {}, `Worker ${worker}`)));
  const target = picked?.targets?.[n];
  const mood = target ? (target.faults.length ? "refused" : "allowed") : "";
  return h(
    "li",
    { class: `station ${mood}`, "data-station": n },
    h("div", { class: "crew" }, h("b", {}, n + 1), crew),
    h("div", { class: "bar", style: { "--scale": `${scale}%` } }, bars[n].blocks, limit != null && h("div", { class: "limit", style: { left: `${limit * scale}%` } })),
    h("div", { class: "load" }, picked && !holds(station) ? putHere(n, target) : total(station, limit)),
  );
}

const holds = ({ tasks, workers }) => tasks.includes(picked.task) || workers.includes(picked.worker);

function total({ cycle_time: load, machines, strain, model_loads: models, category_shares: shares, tasks }, limit) {
  const kinds = Object.entries(shares ?? {}).filter(([, share]) => share).map(([kind, share]) => `${kind} ${Math.round(100 * share)}%`);
  const needs = [...(machines ?? []), ...kinds, ...(strain == null ? [] : [`strain ${number(strain)}`])].join(", ");
  const text = tasks.length ? duration(load, state.line.unit) + (load > limit + 1e-6 ? " (over)" : "") : "idle";
  const title = Object.entries(models ?? {}).map(([model, own]) => `${model}: ${number(own)}`).join(", ");
  return [h("b", { class: load > limit + 1e-6 && "wrong", title }, text), tasks.length > 0 && h("small", {}, needs)];
}

function putHere(n, target) {
  const outcome = !target ? "" : `${target.faults.length ? "✗" : "✓"} ${target.load == null ? "cannot do" : duration(target.load, state.line.unit)}`;
  const words = !target ? "" : `: load ${number(target.load)}, ${target.faults.join("; ") || "allowed"}`;
  const label = `Put here, station ${n + 1}${words}`;
  return button(picked.isDragged && target ? outcome : `Put here ${outcome}`, `put-${n}`, () => put(n), { "aria-label": label, title: label });
}

function describe(task, place) {
  const { descriptions, machines, categories } = state.line;
  return [task, descriptions[place], machines[place], categories[place]].filter(Boolean).join(", ");
}

function block(task, place, time, station, length) {
  const amount = time == null ? "cannot do" : number(time);
  const label = `${describe(task, place)}, ${amount}, station ${station + 1}${isLocked(task) ? ", locked" : ""}`;
  const name = state.line.descriptions[place] ? `${task} ${state.line.descriptions[place]}` : task;
  return grip([h("span", {}, name), h("span", {}, amount)], `task-${place}`, { task }, {
    class: `task ${time == null ? "unable" : ""} ${isLocked(task) ? "locked" : ""}`,
    style: { width: `calc(${length} * var(--scale))`, "--shade": SHADES[station % SHADES.length] },
    title: label,
    "aria-label": label,
  });
}

function grip(content, id, what, attributes) {
  const isPicked = Boolean(picked) && picked.task === what.task && picked.worker === what.worker;
  return h("button", {
    id,
    "data-grip": true,
    "aria-pressed": String(isPicked),
    onclick: () => (isPicked ? drop() : pick({ ...what, id })),
    onpointerdown: (event) => event.button === 0 && watchDrag(event, { ...what, id }),
    ...attributes,
  }, content);
}

function pickedBar(places) {
  const { task, worker, id } = picked;
  const tasks = task ? [task] : state.plan.stations.find(holds).tasks;
  const locked = tasks.length > 0 && tasks.every(isLocked);
  const lock = () => act("set_lock", { tasks, locked: !locked }).then(() => focus(id));
  const first = () => document.querySelector(".allowed .load button") ?? document.querySelector(".load button");
  return h(
    "div",
    { class: "picked row", role: "group", "aria-label": "What is picked" },
    h("b", {}, task ? describe(task, places.get(task)) : `Worker ${worker}`),
    button(`${locked ? "Unlock" : "Lock"} ${task ? "this task" : "their tasks"}`, "lock", lock),
    button("Choose a station", "choose-station", () => first()?.focus()),
    button("Cancel", "cancel", drop),
  );
}

const focus = (id) => document.getElementById(id)?.focus({ preventScroll: true });

async function pick(what) {
  if (state.running) return;
  picked = what;
  redraw();
  if (!what.isDragged) focus("lock");
  if (!what.task) return;
  dispatchEvent(new CustomEvent("task-picked", { detail: what.task }));
  try {
    what.targets = await (await ask(`/api/targets?${new URLSearchParams({ task: what.task })}`)).json();
  } catch (error) {
    warn(error.message);
  }
  if (picked !== what || !what.targets) return;
  redraw();
  const open = what.targets.flatMap((target, n) => (target.faults.length || holds(state.plan.stations[n]) ? [] : [n + 1]));
  say(open.length ? `${what.task} may go to station ${open.join(", ")}.` : `${what.task} can go nowhere else without breaking a rule.`);
}

function drop() {
  const id = picked?.id;
  picked = null;
  redraw();
  focus(id);
}

async function put(station) {
  const { task, worker, id } = picked;
  picked = null;
  await (task ? act("move_task", { task, station }) : act("move_worker", { worker, station }));
  focus(id);
}

function watchDrag(start, what) {
  const ghost = h("div", { class: "ghost", "aria-hidden": "true" });
  const over = (event) => document.elementFromPoint(event.clientX, event.clientY)?.closest(".station");
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  listen("pointermove", (event) => {
    if (!what.isDragged) {
      if (state.running || Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < DRAG_PIXELS) return;
      what.isDragged = true;
      document.body.append(ghost);
      pick(what);
    }
    const station = over(event);
    document.querySelector(".over")?.classList.remove("over");
    station?.classList.add("over");
    const fault = what.targets?.[station?.dataset.station]?.faults[0];
    ghost.textContent = (what.task ?? what.worker) + (fault ? `: ${fault}` : "");
    Object.assign(ghost.style, { left: `${event.clientX + 14}px`, top: `${event.clientY + 14}px` });
    if (event.clientY < EDGE_PIXELS || event.clientY > innerHeight - EDGE_PIXELS) scrollBy(0, event.clientY < EDGE_PIXELS ? -20 : 20);
  });
  const end = (event) => {
    listening.abort();
    ghost.remove();
    if (!what.isDragged || picked !== what) return;
    const place = event.type === "pointerup" ? over(event)?.dataset.station : undefined;
    if (place === undefined || holds(state.plan.stations[place])) drop();
    else put(Number(place));
  };
  listen("pointerup", end);
  listen("pointercancel", end);
}

addEventListener("keydown", (event) => event.key === "Escape" && picked && drop());

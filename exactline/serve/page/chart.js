// The load chart, which is the editor. A task or a worker is dragged, or picked and then put down.

import { act, ask, warn } from "./api.js";
import { button, choice, draw, duration, h, list, number, say, unseen } from "./dom.js";
import { route } from "./route.js";

const SHADES = ["#9fd3f2", "#f5cd7a", "#9fe2cd", "#f6ef93", "#ecc6db", "#d6d6d6", "#f6c2a0"];
const PLAIN = "#e3edf5";
const DRAG_PIXELS = 6;
// So near to the window's edge, a drag scrolls the page.
const EDGE_PIXELS = 60;

let state;
// { task, source } or { worker }, and for a task the checker's word on each station, once that has come.
let picked = null;
// Each station's tasks as last drawn. A move changes only two stations.
const bars = [];

// What colour stands for. Until the user chooses, it is the first that the line has.
let colouring;
// The one task or worker that Tab stops at. The arrow keys lead to the others.
let stop;

export function chart(given) {
  if (given.version !== state?.version || given.running || given.place !== state.place)
    picked = null;
  state = given;
  return h("div", { id: "chart", onkeydown: walk }, content());
}

const redraw = () => draw("chart", content);
const isToday = () => state.place === "today";
const isLocked = (task) =>
  ["pin", "at"].some((rule) =>
    state.options?.[rule]?.some(
      ([name, at]) => name === task && (rule === "pin" || typeof at === "number"),
    ),
  );

// Give the colourings on offer, the one in use, each task's kind in it, and each kind's shade.
function colours() {
  const { line, plan } = state;
  const moved = new Set(plan.moves?.map(({ task }) => task));
  const kinds = {
    ...(line.categories.length && { category: line.categories }),
    ...(line.machineTypes.length && { machine: line.machines }),
    ...(plan.moves && { moved: line.tasks.map((task) => (moved.has(task) ? "moved" : "")) }),
  };
  const wanted = [colouring, isToday() && moved.size && "moved", ...Object.keys(kinds)].find(
    (name) => kinds[name],
  );
  const names = [...new Set(kinds[wanted])].filter(Boolean);
  const shades = new Map(
    names.map((name, n) => [name, SHADES[wanted === "moved" ? 1 : n % SHADES.length]]),
  );
  return {
    offered: Object.keys(kinds),
    wanted,
    shadeOf: (place) => shades.get(kinds[wanted]?.[place]) ?? PLAIN,
    shades,
    moved,
  };
}

function legend({ offered, wanted, shades }, limit) {
  const keys = [
    ...shades,
    ...(wanted ? [[{ machine: "by hand", moved: "stays", category: "other" }[wanted], PLAIN]] : []),
  ];
  const choose = (name) => {
    colouring = name;
    redraw();
  };
  return h(
    "div",
    { class: "legend row" },
    offered.length > 1 &&
      choice(
        "Colour by",
        "colouring",
        offered.map((name) => [name, name]),
        wanted,
        choose,
      ),
    keys.map(([name, shade]) => h("span", {}, h("i", { style: { background: shade } }), name)),
    limit != null &&
      h(
        "span",
        {},
        h("i", { class: "dashes" }),
        `${state.plan.takt ? "takt" : "cycle time"} ${duration(limit, state.line.unit)}`,
      ),
  );
}

function content() {
  const { stations, takt, objective, unplaced, faulty } = state.plan;
  const limit = takt ?? objective;
  const loads = stations.map((s) => s.cycle_time ?? s.times.reduce((sum, time) => sum + time, 0));
  const scale = 100 / (1.02 * Math.max(limit ?? 0, ...loads) || 1);
  const look = {
    scale,
    limit,
    places: new Map(state.line.tasks.map((task, n) => [task, n])),
    faulty: new Set(faulty),
    ...colours(),
  };
  const tray =
    unplaced.length > 0 &&
    h(
      "div",
      { class: "tray row" },
      h("b", { class: "wrong" }, "At no station:"),
      unplaced.slice(0, 100).map((task) => block(task, look, {})),
    );
  const body = h(
    "div",
    {},
    tray,
    h(
      "ol",
      {
        class: stations.some(({ workers }) => workers.length > 1) ? "chart crews" : "chart",
        "aria-label": "Stations",
      },
      stations.map((station, n) => row(station, n, look)),
    ),
  );
  const grips = [...body.querySelectorAll("[data-grip]")];
  const first = grips.find(({ id }) => id === stop) ?? grips[0];
  for (const own of grips)
    if (own.tabIndex === 0 || own === first) own.tabIndex = own === first ? 0 : -1;
  return [
    legend(look, limit),
    picked && !picked.isDragged && pickedBar(look.places),
    route(state.plan),
    body,
    h(
      "p",
      { class: "hint" },
      "Drag a task or a person to another station, or press it and then “Put here”. The arrow keys lead through the chart.",
    ),
  ];
}

function walk(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step || !event.target.matches("[data-grip]")) return;
  event.preventDefault();
  const grips = [...document.querySelectorAll("#chart [data-grip]")];
  const onwards =
    step > 0
      ? grips.slice(grips.indexOf(event.target) + 1)
      : grips.slice(0, grips.indexOf(event.target)).reverse();
  const isVertical = /Up|Down/.test(event.key);
  const next = onwards.find(
    (own) => !isVertical || own.closest("li") !== event.target.closest("li"),
  );
  if (!next) return;
  event.target.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}

function row(station, n, look) {
  const { workers, tasks, times, cycle_time: load, missing, faults } = station;
  const { scale, limit, places } = look;
  // In a crew, each task takes its share of the station's cycle time.
  const work = times.reduce((sum, time) => sum + time, 0);
  const share = workers.length > 1 && load ? load / work : 1;
  const marks = tasks.map((task) => [
    describe(task, places.get(task)),
    places.get(task),
    look.shadeOf(places.get(task)),
    look.faulty.has(task),
    look.moved.has(task),
    isLocked(task),
  ]);
  const key = JSON.stringify([
    marks,
    times,
    share,
    picked?.source === n && picked.task,
    station.laps,
    station.fractions,
    state.plan.u_line,
  ]);
  if (bars[n]?.key !== key)
    bars[n] = {
      key,
      blocks: tasks.map((task, place) =>
        block(task, look, { station, source: n, time: times[place], share }),
      ),
    };
  const crew = workers.map((worker) => {
    const name = [
      h(
        Object.hasOwn(missing, worker) ? "s" : "span",
        {},
        Number.isNaN(Number(worker)) ? worker : `Worker ${worker}`,
      ),
      Object.hasOwn(missing, worker) && h("b", { class: "wrong" }, ` ${missing[worker]}`),
    ];
    return state.line.workers.length
      ? grip(
          [name, unseen(`, station ${n + 1}`)],
          `worker-${encodeURIComponent(worker)}`,
          { worker },
          { class: "person" },
        )
      : h("span", { class: "person" }, name);
  });
  const target = picked?.targets?.[n];
  const mood = target
    ? target.faults.length
      ? "refused"
      : "allowed"
    : faults.length
      ? "broken"
      : "";
  const margin =
    load - work * share > 1e-6 * load &&
    h("div", {
      class: "margin",
      title: "The margin for times that vary",
      style: { width: `calc(${load - work * share} * var(--scale))` },
    });
  return h(
    "li",
    { class: `station ${mood} ${tasks.length ? "" : "idle"}`, "data-station": n },
    h(
      "div",
      { class: "crew" },
      h("b", {}, n + 1),
      h("div", {}, crew.length ? crew : h("small", {}, "vacant")),
    ),
    h(
      "div",
      { class: "bar", style: { "--scale": `${scale}%` } },
      bars[n].blocks,
      margin,
      limit != null && h("div", { class: "limit", style: { left: `${limit * scale}%` } }),
    ),
    h(
      "div",
      { class: "load" },
      picked && !holds(station, n) ? putHere(n, target) : total(station, limit),
    ),
    faults.length > 0 && list(faults.slice(0, 3), { class: "faults wrong" }),
  );
}

const holds = ({ workers }, n) => n === picked.source || workers.includes(picked.worker);

function total(
  {
    cycle_time: load,
    machines,
    strain,
    model_loads: models,
    category_shares: shares,
    tasks,
    is_bottleneck: isBottleneck,
  },
  limit,
) {
  if (!tasks.length) return h("small", {}, "idle");
  const kinds = Object.entries(shares ?? {})
    .filter(([, share]) => share)
    .map(([kind, share]) => `${kind} ${Math.round(100 * share)}%`);
  const needs = [
    ...(machines ?? []),
    ...kinds,
    ...(strain == null ? [] : [`strain ${number(strain)}`]),
  ].join(", ");
  const title = Object.entries(models ?? {})
    .map(([model, own]) => `${model}: ${number(own)}`)
    .join(", ");
  const isOver = limit != null && load > limit + 1e-6;
  const badge =
    (isOver || (isBottleneck && load != null)) &&
    h("span", { class: `badge ${isOver ? "wrong" : ""}` }, isOver ? "over" : "bottleneck");
  return [
    h("b", { title }, duration(load, state.line.unit)),
    " ",
    badge,
    h("small", { title: needs }, needs),
  ];
}

function putHere(n, target) {
  const outcome = !target
    ? ""
    : `${target.faults.length ? "✗" : "✓"} ${target.load == null ? "cannot do" : duration(target.load, state.line.unit)}`;
  const words = `, station ${n + 1}${target ? `: ${target.faults.join("; ") || "allowed"}` : ""}`;
  return button(
    [picked.isDragged && target ? outcome : `Put here ${outcome}`, unseen(words)],
    `put-${n}`,
    () => put(n),
    { title: target?.faults.join("; ") },
  );
}

function describe(task, place) {
  const { descriptions, machines, categories } = state.line;
  return [task, descriptions[place], machines[place], categories[place]].filter(Boolean).join(", ");
}

// Give a task's lap and share, in a few signs and in words.
function flowOf(task, { laps, fractions }) {
  const { u_line: isU, lapCount } = state.plan;
  const lap = laps?.[task] ?? 1;
  const marks = [];
  if (isU && lap > 1) marks.push(["↩", "on the way back"]);
  if (!isU && lapCount > 1) marks.push([`L${lap}`, `lap ${lap}`]);
  if (Object.hasOwn(fractions, task))
    marks.push([fractions[task], `${fractions[task]} of the units`]);
  return marks;
}

// A task that is at no station has no `station`, and no time.
function block(task, { places, shadeOf, faulty, moved }, { station, source, time, share }) {
  const flow = station ? flowOf(task, station) : [];
  const isShared = Boolean(station) && Object.hasOwn(station.fractions, task);
  const place = places.get(task);
  const { descriptions, machines, categories } = state.line;
  const amount = time === undefined ? "" : time === null ? "cannot do" : number(time);
  const notes = [
    machines[place],
    categories[place],
    station ? `station ${source + 1}` : "at no station",
    ...flow.map(([, words]) => words),
    moved.has(task) && "moved",
    isLocked(task) && "locked",
    faulty.has(task) && "breaks a rule",
  ]
    .filter(Boolean)
    .join(", ");
  const shown = [
    h("span", {}, h("b", {}, task), descriptions[place] ? ` ${descriptions[place]}` : ""),
    " ",
    h(
      "span",
      {},
      flow.map(([signs]) => h("mark", {}, signs)),
      `${faulty.has(task) ? "✗ " : moved.has(task) ? "→ " : ""}${amount}`,
    ),
    unseen(`, ${notes}`),
  ];
  return grip(
    shown,
    isShared ? `task-${place}-${source}` : `task-${place}`,
    { task, source },
    {
      class: `task ${time === null ? "unable" : ""} ${isLocked(task) ? "locked" : ""} ${faulty.has(task) ? "faulty" : ""}`,
      style: {
        ...(station && { width: `calc(${time * share} * var(--scale))` }),
        "--shade": shadeOf(place),
      },
      title: [`${describe(task, place)} ${amount}`, ...flow.map(([, words]) => words)].join(", "),
    },
  );
}

function grip(content, id, what, attributes) {
  const isPicked = picked?.id === id;
  return h(
    "button",
    {
      id,
      tabindex: -1,
      "data-grip": true,
      "aria-pressed": String(isPicked),
      onfocus: () => {
        stop = id;
      },
      onclick: () => (isPicked ? drop() : pick({ ...what, id })),
      onpointerdown: (event) => event.button === 0 && watchDrag(event, { ...what, id }),
      ...attributes,
    },
    content,
  );
}

function pickedBar(places) {
  const { task, worker, id } = picked;
  const tasks = task ? [task] : state.plan.stations.find(holds).tasks;
  const locked = tasks.length > 0 && tasks.every(isLocked);
  const lock = () => act("set_lock", { tasks, locked: !locked }).then(() => focus(id));
  const first = () =>
    document.querySelector(".allowed .load button") ?? document.querySelector(".load button");
  return h(
    "div",
    { class: "picked row", role: "group", "aria-label": "What is picked" },
    h("b", {}, task ? describe(task, places.get(task)) : `Worker ${worker}`),
    !isToday() &&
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
  if (!what.isDragged) focus(isToday() ? "choose-station" : "lock");
  if (!what.task) return;
  dispatchEvent(new CustomEvent("task-picked", { detail: what.task }));
  try {
    const moved = { task: what.task, source: what.source ?? "" };
    what.targets = await (await ask("/api/targets", moved)).json();
  } catch (error) {
    warn(error.message);
  }
  if (picked !== what || !what.targets) return;
  redraw();
  const open = what.targets.flatMap((target, n) =>
    target.faults.length || holds(state.plan.stations[n], n) ? [] : [n + 1],
  );
  say(
    open.length
      ? `${what.task} may go to station ${open.join(", ")}.`
      : `${what.task} can go nowhere else without breaking a rule.`,
  );
}

function drop() {
  const id = picked?.id;
  picked = null;
  redraw();
  focus(id);
}

async function put(station) {
  const { task, source, worker, id } = picked;
  const where = isToday() ? "_today" : "";
  picked = null;
  await (task
    ? act(`move_task${where}`, { task, station, source })
    : act(`move_worker${where}`, { worker, station }));
  focus(id);
}

function watchDrag(start, what) {
  const ghost = h("div", { class: "ghost", "aria-hidden": "true" });
  const over = (event) =>
    document.elementFromPoint(event.clientX, event.clientY)?.closest(".station");
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  listen("pointermove", (event) => {
    if (!what.isDragged) {
      if (
        state.running ||
        Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < DRAG_PIXELS
      )
        return;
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
    if (event.clientY < EDGE_PIXELS || event.clientY > innerHeight - EDGE_PIXELS)
      scrollBy(0, event.clientY < EDGE_PIXELS ? -20 : 20);
  });
  const end = (event) => {
    listening.abort();
    ghost.remove();
    if (!what.isDragged || picked !== what) return;
    const place = event.type === "pointerup" ? over(event)?.dataset.station : undefined;
    if (place === undefined || holds(state.plan.stations[place], Number(place))) drop();
    else put(Number(place));
  };
  listen("pointerup", end);
  listen("pointercancel", end);
}

addEventListener("keydown", (event) => event.key === "Escape" && picked && drop());

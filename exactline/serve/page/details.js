// What goes with some plans: a rotation's day, a shop's operations, advice, and the precedences.

import { address } from "./api.js";
import { choice, counted, duration, folding, h, number, panel, scrolling, table } from "./dom.js";

const WHOLE_GRAPH_TASKS = 60;

function picture(alt, { running, version }) {
  return (
    !running &&
    h("img", {
      src: address("/output/plan.svg", { version }),
      alt: `${alt} The table has the same data.`,
    })
  );
}

export function rotation({ periods }, state) {
  const workers = [
    ...new Set(periods.flatMap((period) => period.stations.flatMap((s) => s.workers))),
  ];
  const post = (worker, { stations }) => {
    const n = stations.findIndex((s) => s.workers.includes(worker));
    return stations[n]?.tasks.length
      ? [h("b", {}, `Station ${n + 1}: `), stations[n].tasks.join(", ")]
      : "idle";
  };
  const header = [
    "Worker",
    ...periods.map(
      (period, n) => `Period ${n + 1} (${duration(period.cycle_time, state.line.unit)})`,
    ),
  ];
  const rows = workers.map((worker) => [worker, ...periods.map((period) => post(worker, period))]);
  return [table("Each worker's day", header, rows), picture("Who gets to do which task.", state)];
}

export function schedule({ operations }, state) {
  const rows = operations
    .slice(0, 2000)
    .map((o) => [o.job, o.stage, o.machine, number(o.start), number(o.end), number(o.leave)]);
  const caption = `Operations: ${rows.length} of ${operations.length}`;
  return [
    picture("The Gantt chart.", state),
    table(caption, ["Job", "Stage", "Machine", "Start", "End", "Leaves"], rows),
  ];
}

export function adviceTables({
  absences,
  trainings,
  unit,
  takt,
  cycle_time: today,
  settled,
  candidates,
}) {
  const header = ["Cycle time", "Proven", ...(takt ? ["Workers for the takt"] : [])];
  const outcome = (c) => [
    c.cycle_time == null ? (c.reason ?? "no plan") : duration(c.cycle_time, unit),
    c.proven ? "yes" : "no",
    ...(takt ? [c.workers ?? (c.meets_takt === false ? "too slow" : "not found")] : []),
  ];
  return panel(
    "Advice",
    h(
      "p",
      { id: "advice" },
      `With everybody, the best cycle time found is ${duration(today, unit)}.`,
    ),
    table(
      "What an absence costs",
      ["If absent", ...header],
      absences.map((c) => [c.worker, ...outcome(c)]),
    ),
    trainings.length > 0 &&
      table(
        "Trainings that help most",
        ["Train", "In", ...header],
        trainings.map((c) => [c.worker, c.machine ?? c.task, ...outcome(c)]),
      ),
    h(
      "p",
      { class: "hint" },
      `${settled} of ${counted(candidates, "possible training")} were settled in the time.`,
    ),
  );
}

let focus = "";

// The graph is only drawn while its panel is open.
export function precedences(state) {
  const part = folding("precedences", "Precedences", false);
  const fill = () => part.open && part.children.length === 1 && part.append(...graph(state));
  part.addEventListener("toggle", fill);
  fill();
  return part;
}

function graph({ line, plan, version }) {
  const choices = [
    ...(line.tasks.length <= WHOLE_GRAPH_TASKS ? [["", "The whole line"]] : []),
    ...(plan?.stations ?? []).flatMap((s, n) =>
      s.tasks.length ? [[`station=${n + 1}`, `Station ${n + 1}`]] : [],
    ),
    ...line.tasks.map((task) => [String(new URLSearchParams({ task })), `Task ${task}`]),
  ];
  if (!choices.some(([value]) => value === focus)) focus = choices[0][0];
  const source = () => `${address("/graph.svg", { version })}&${focus}`;
  const image = h("img", {
    src: source(),
    alt: "Arrows lead from each task to those that wait for it. The report lists them in a table.",
  });
  const show = (value) => {
    focus = value;
    image.src = source();
  };
  return [
    choice("Show", "graph-focus", choices, focus, show),
    scrolling("The precedence graph", image),
  ];
}

addEventListener("task-picked", ({ detail: task }) => {
  const select = document.getElementById("graph-focus");
  if (!select || !document.getElementById("precedences").open) return;
  select.value = String(new URLSearchParams({ task }));
  select.dispatchEvent(new Event("change"));
});

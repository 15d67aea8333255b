// The plan with its figures, and what goes with it: moves, precedences, advice and downloads.

import { download } from "./api.js";
import { chart } from "./chart.js";
import { button, choice, counted, duration, folding, h, number, panel, scrolling, table } from "./dom.js";

const WHOLE_GRAPH_TASKS = 60;

// One or two sentences on where things stand. A screen reader speaks them after each change.
export function summary({ running, result, plan, source, options }) {
  if (running === "advise") return "Working out advice…";
  if (running) return result ? "Searching…" : "Starting. The first search on a computer takes up to a minute to prepare.";
  if (source?.doubt) return "There is a question about this file.";
  if (!options) return source?.error ?? "";
  const { question, assumptions = [] } = result ?? plan ?? {};
  if (!question) return "The file is open. Set the question, and press Solve.";
  const ifs = assumptions.map((text, n) => `, ${n ? "and " : ""}if ${text[0].toLowerCase()}${text.slice(1, -1)}`).join("");
  return `${claim(result, plan, ifs)} Question: ${question}`;
}

function claim(result, plan, ifs) {
  if (result?.reason) return `${result.status === "infeasible" ? "There is no such plan" : "Nothing is proven"}${ifs}: ${result.reason}.`;
  if (plan.violations.length) return `This plan breaks the rules in ${counted(plan.violations.length, "way")}${ifs}.`;
  if (result?.status === "optimal") return `Proven optimal${ifs}: no plan is better for this question.`;
  if (result) return `A valid plan${ifs}. A better one could gain at most ${percent(result.gap)}.`;
  return `This plan keeps all rules${plan.stations ? `, with a cycle time of ${duration(plan.objective, plan.unit)}` : ""}${ifs}.`;
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

export function results(state) {
  const { plan, result, line, options, advice, running } = state;
  if (!options) return [];
  const isWrong = result?.reason ? !running : plan?.violations.length > 0;
  return [
    panel(
      "Plan",
      plan && figures(plan, result),
      h("p", { id: "verdict", class: isWrong ? "wrong" : result?.status === "optimal" && "right" }, h("b", {}, summary(state))),
      plan?.stations && chart(state),
      plan?.violations.length > 0 && h("ul", { id: "violations", class: "wrong" }, plan.violations.slice(0, 30).map((text) => h("li", {}, text))),
      plan?.periods && rotation(plan, state),
      plan?.operations && schedule(plan, state),
    ),
    plan?.moves && moves(plan),
    advice && adviceTables(advice),
    !running && plan && downloads(advice),
    !running && line && precedences(state),
  ];
}

function figures(plan, result) {
  const { stations, periods, unit, demand } = plan;
  const working = stations?.filter((s) => s.tasks.length).flatMap((s) => s.workers).length;
  const countsWorkers = /-1(-parallel)?$/.test(result?.problem);
  const found = [
    [stations ? "Cycle time" : periods ? "Variety" : "Makespan", duration(plan.objective, stations && unit)],
    periods && ["Mean cycle time", duration(plan.mean_cycle_time, unit)],
    stations && ["Workers", working],
    plan.units_per_hour && ["Units per hour", plan.units_per_hour.toFixed(1)],
    demand?.made && [demand.surplus < 0 ? "Demand missed by" : "Demand met, to spare", Math.abs(demand.surplus).toFixed(1)],
    result?.today?.gain != null && [`Output against today's ${duration(result.today.cycle_time, unit)}`, `${result.today.gain > 0 ? "+" : ""}${percent(result.today.gain)}`],
    result?.gap != null && [periods ? "Upper bound" : countsWorkers ? "Least workers possible" : "Lower bound", number(result.bound)],
    result?.gap != null && ["Gap", percent(result.gap)],
  ];
  return h("dl", { class: "figures" }, found.filter(Boolean).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

function picture(alt, { running, version }) {
  return !running && h("img", { src: `/output/plan.svg?version=${version}`, alt: `${alt} The table has the same data.` });
}

function rotation({ periods }, state) {
  const workers = [...new Set(periods.flatMap((period) => period.stations.flatMap((s) => s.workers)))];
  const post = (worker, { stations }) => {
    const n = stations.findIndex((s) => s.workers.includes(worker));
    return stations[n]?.tasks.length ? [h("b", {}, `Station ${n + 1}: `), stations[n].tasks.join(", ")] : "idle";
  };
  const header = ["Worker", ...periods.map((period, n) => `Period ${n + 1} (${duration(period.cycle_time, state.line.unit)})`)];
  const rows = workers.map((worker) => [worker, ...periods.map((period) => post(worker, period))]);
  return [table("Each worker's day", header, rows), picture("Who gets to do which task.", state)];
}

function schedule({ operations }, state) {
  const rows = operations.slice(0, 2000).map((o) => [o.job, o.stage, o.machine, number(o.start), number(o.end), number(o.leave)]);
  const caption = `Operations: ${rows.length} of ${operations.length}`;
  return [picture("The Gantt chart.", state), table(caption, ["Job", "Stage", "Machine", "Start", "End", "Leaves"], rows)];
}

function moves({ moves: tasks, worker_moves: workers }) {
  const items = [
    ...tasks.map((move) => `${move.task} moves from ${move.from} to ${move.to}.`),
    ...workers.map((move) => `${move.worker} goes from station ${move.from} to station ${move.to}.`),
  ];
  return panel("Compared with today", items.length ? h("ul", { id: "moves" }, items.map((text) => h("li", {}, text))) : h("p", {}, "Nothing moves."));
}

function adviceTables({ absences, trainings, unit, takt, cycle_time: today, settled, candidates }) {
  const header = ["Cycle time", "Proven", ...(takt ? ["Workers for the takt"] : [])];
  const outcome = (c) => [
    c.cycle_time == null ? c.reason ?? "no plan" : duration(c.cycle_time, unit),
    c.proven ? "yes" : "no",
    ...(takt ? [c.workers ?? (c.meets_takt === false ? "too slow" : "not found")] : []),
  ];
  return panel(
    "Advice",
    h("p", {}, `With everybody, the best cycle time found is ${duration(today, unit)}.`),
    table("What an absence costs", ["If absent", ...header], absences.map((c) => [c.worker, ...outcome(c)])),
    trainings.length > 0 && table("Trainings that help most", ["Train", "In", ...header], trainings.map((c) => [c.worker, c.machine ?? c.task, ...outcome(c)])),
    h("p", { class: "hint" }, `${settled} of ${counted(candidates, "possible training")} were settled in the time.`),
  );
}

function downloads(advice) {
  const files = (name, suffixes) => suffixes.map((suffix) => button(`${name}.${suffix}`, `get-${name}-${suffix}`, () => download(`${name}.${suffix}`)));
  return panel("Print and download", h(
    "div",
    { class: "row" },
    h("a", { class: "button", href: "/output/plan.html", target: "_blank" }, "Open the report and cards"),
    files("plan", ["html", "xlsx", "csv", "json", "png", "svg"]),
    advice && files("advice", ["html", "xlsx", "csv", "json"]),
  ));
}

let focus = "";

// The graph is only drawn while its panel is open.
function precedences(state) {
  const part = folding("precedences", "Precedences", false);
  const fill = () => part.open && part.children.length === 1 && part.append(...graph(state));
  part.addEventListener("toggle", fill);
  fill();
  return part;
}

function graph({ line, plan, version }) {
  const choices = [
    ...(line.tasks.length <= WHOLE_GRAPH_TASKS ? [["", "The whole line"]] : []),
    ...(plan?.stations ?? []).flatMap((s, n) => (s.tasks.length ? [[`station=${n + 1}`, `Station ${n + 1}`]] : [])),
    ...line.tasks.map((task) => [String(new URLSearchParams({ task })), `Task ${task}`]),
  ];
  if (!choices.some(([value]) => value === focus)) focus = choices[0][0];
  const address = () => `/graph.svg?version=${version}&${focus}`;
  const image = h("img", { src: address(), alt: "Arrows lead from each task to those that wait for it. The report lists them in a table." });
  const show = (value) => {
    focus = value;
    image.src = address();
  };
  return [choice("Show", "graph-focus", choices, focus, show), scrolling("The precedence graph", image)];
}

addEventListener("task-picked", ({ detail: task }) => {
  const select = document.getElementById("graph-focus");
  if (!select || !document.getElementById("precedences").open) return;
  select.value = String(new URLSearchParams({ task }));
  select.dispatchEvent(new Event("change"));
});

// Under Plan: the scenarios, and the current one's plan with its figures and its verdict.

import { advice } from "./advice.js";
import { act } from "./api.js";
import { chart } from "./chart.js";
import { rotation, schedule } from "./details.js";
import { button, draw, figures, h, list, unusedNote } from "./dom.js";
import { graphEditor } from "./graph.js";
import { comparison, tabs } from "./scenarios.js";
import { simulation } from "./simulation.js";

// The tab that is open under the chart.
let detail;

export function openDetail(name) {
  if (name !== "verdict") detail = name;
}

export function results(state) {
  const { plan, result, options, running, busy, verdict, scarcity, question, proof } = state;
  if (!options) return [];
  const isWrong = !running && (result?.reason || plan?.violations.length > 0);
  const loop = !running && result?.loop;
  const solveAsLoop = async () => {
    document.getElementById("flow").open = true;
    if (await act("set_options", { options: { laps: loop.laps } })) act("solve");
  };
  return [
    h(
      "section",
      { class: "panel", "aria-label": "Plan" },
      tabs(state),
      plan && figures(plan.figures, plan.alarms),
      h(
        "div",
        { id: "verdict" },
        h(
          "p",
          { class: isWrong ? "wrong" : result?.status === "optimal" && "right" },
          h("b", {}, busy ?? verdict),
        ),
        loop &&
          button(`Plan a loop of ${loop.laps} laps`, "as-loop", solveAsLoop, { class: "main" }),
        unusedNote(state),
        scarcity && h("p", { id: "scarcity" }, scarcity),
        question && h("p", { class: "hint" }, `Question: ${question} ${proof}`),
      ),
      plan?.stations && chart(state),
      plan?.violations.length > 0 &&
        list(plan.violations.slice(0, 30), { id: "violations", class: "wrong" }),
      plan?.periods && rotation(plan, state),
      plan?.operations && schedule(plan, state),
    ),
    h("div", { id: "details" }, details(state)),
  ];
}

function details(state) {
  const { plan, line, scenarios } = state;
  const isStraight = plan?.stations && !plan.stations.some(({ laps }) => laps);
  const offered = Object.entries({
    comparison: scenarios.length > 1 && ["Scenarios side by side", comparison],
    simulation: isStraight && ["Simulation", simulation],
    advice: line?.workers.length > 0 && ["Advice", advice],
    changes: plan?.changes?.length > 0 && [
      "Compared with today's plan",
      () => list(plan.changes, { id: "moves", class: "columns" }),
    ],
    graph: line && ["Precedences", graphEditor],
  }).filter(([, own]) => own);
  if (!offered.length) return [];
  const [open, [title, content]] = offered.find(([name]) => name === detail) ?? offered[0];
  const show = (name) => () => {
    detail = name;
    draw("details", () => details(state));
  };
  const tab = ([name, [text]]) =>
    button(text, `detail-${name}`, show(name), {
      class: "tab",
      "aria-current": name === open && "true",
    });
  return h(
    "section",
    { class: "panel", "aria-label": title },
    h("div", { class: "row scenarios", role: "group", "aria-label": "Details" }, offered.map(tab)),
    // A graph that was not asked for is not worth its drawing on a large line.
    (open !== "graph" || detail === open || line.tasks.length < 200) && content(state),
  );
}

// Under Plan: the scenarios, and the current one's plan with its figures and its verdict.

import { act, download } from "./api.js";
import { chart } from "./chart.js";
import { adviceTables, precedences, rotation, schedule } from "./details.js";
import { button, field, figures, h, list, panel, printLink, table } from "./dom.js";
import { comparison, tabs } from "./scenarios.js";

export function results(state) {
  const { plan, result, line, options, advice, running, busy, verdict, question, proof } = state;
  if (!options) return [];
  const isWrong = !running && (result?.reason || plan?.violations.length > 0);
  const why = h(
    "details",
    { id: "why", open: Boolean(document.getElementById("why")?.open) },
    h("summary", { id: "why-title" }, "The bound"),
    h("p", {}, proof),
  );
  return [
    h(
      "section",
      { class: "panel", "aria-label": "Plan" },
      tabs(state),
      plan && figures(plan.figures),
      h(
        "div",
        { id: "verdict" },
        h(
          "p",
          { class: isWrong ? "wrong" : result?.status === "optimal" && "right" },
          h("b", {}, busy ?? verdict),
        ),
        question && h("p", { class: "hint" }, `Question: ${question}`),
      ),
      plan?.stations && chart(state),
      plan?.violations.length > 0 &&
        list(plan.violations.slice(0, 30), { id: "violations", class: "wrong" }),
      plan?.periods && rotation(plan, state),
      plan?.operations && schedule(plan, state),
      proof && why,
    ),
    comparison(state),
    plan?.changes?.length > 0 &&
      panel("Compared with today's plan", list(plan.changes, { id: "moves" })),
    plan?.stations && simulated(state),
    advice && adviceTables(advice),
    !running && plan && downloads(state),
    !running && line && precedences(state),
  ];
}

function simulated({ simulation, running }) {
  const run = (slots) => act("simulate", { place_buffers: slots }, { needsSoundFields: true });
  const off = Boolean(running);
  return panel(
    "Will the line really make it?",
    h(
      "div",
      { class: "row ends" },
      button("Simulate", "simulate", () => run(), { off }),
      field("Slots to place", "slots", "", () => {}, "5"),
      button(
        "Place slots where they gain most",
        "place",
        () => run(document.getElementById("slots").value || "5"),
        { off },
      ),
    ),
    simulation
      ? h(
          "div",
          { id: "simulation" },
          figures(simulation.figures),
          h("p", { class: "hint" }, simulation.sentence),
          simulation.slots.length > 0 && list(simulation.slots),
          table(
            "Where the time goes",
            ["Station", "Who", "Busy", "Blocked", "Starved", "Slots behind"],
            simulation.rows,
          ),
        )
      : h(
          "p",
          { class: "hint" },
          "Spreads and buffers are set under “When times vary”, and each task's own spread under Data.",
        ),
  );
}

function downloads({ advice, plan, name }) {
  const files = (stem, suffixes) =>
    suffixes.map((suffix) =>
      button(`${stem}.${suffix}`, `get-${stem}-${suffix}`, () => download(`${stem}.${suffix}`)),
    );
  return panel(
    "Print and download",
    h(
      "p",
      { class: "row" },
      plan.stations && printLink("Board", "board.html"),
      !plan.operations && printLink("Cards", "cards.html"),
      printLink("Whole report", "plan.html"),
    ),
    h(
      "p",
      { class: "row" },
      files("plan", ["xlsx", "html", "csv", "json", "png", "svg"]),
      advice && files("advice", ["html", "xlsx", "csv", "json"]),
      button("Save workspace", "save", () => download("workspace.json", `${name}.json`)),
    ),
  );
}

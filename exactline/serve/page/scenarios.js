// A line's scenarios: choosing one, and seeing them side by side.

import { act, actOn } from "./api.js";
import { button, counted, field, h, list, table, unseen } from "./dom.js";

export function tabs({ scenarios, scenario, running, plan }) {
  const off = Boolean(running);
  const tab = ({ name, isUsual, isChanged }, n) =>
    button(
      [
        name,
        isUsual &&
          h("small", {}, isChanged ? " · changed since it was put into force" : " · usual"),
      ],
      `scenario-${n}`,
      () => act("show_scenario", { scenario: n }),
      { off, class: "tab", "aria-current": n === scenario && "true" },
    );
  return h(
    "div",
    { class: "row scenarios", role: "group", "aria-label": "Scenarios" },
    scenarios.map(tab),
    button("+ Scenario", "add-scenario", () => act("add_scenario"), { off, class: "tab" }),
    plan?.stations &&
      button(
        "Make this the usual plan",
        "make-usual",
        () => act("make_usual", {}, { place: "today" }),
        { off: off || plan.violations.length > 0, class: "last" },
      ),
  );
}

export function comparison({ scenarios, scenario, running }) {
  const { name } = scenarios[scenario];
  const names = [...new Set(scenarios.flatMap(({ figures }) => Object.keys(figures)))];
  const cell = ({ figures, alarms }, figure) =>
    h(
      alarms.includes(figure) ? "b" : "span",
      { class: alarms.includes(figure) && "wrong" },
      figures[figure] ?? "–",
    );
  const rows = [
    ...names.map((figure) => [figure, ...scenarios.map((own) => cell(own, figure))]),
    ["Plan", ...scenarios.map(({ state }) => state)],
    [`Changes from ${name}`, ...scenarios.map(({ moves }) => moves?.length ?? "–")],
  ];
  const moves = (other, n) =>
    other.moves?.length > 0 &&
    h(
      "details",
      { id: `moves-${n}`, open: Boolean(document.getElementById(`moves-${n}`)?.open) },
      h("summary", {}, `From ${name} to ${other.name}: ${counted(other.moves.length, "change")}`),
      list(other.moves, { class: "columns" }),
    );
  return [
    table("Figures", [unseen("Figure"), ...scenarios.map((own) => own.name)], rows),
    scenarios.map(moves),
    h(
      "div",
      { class: "row ends" },
      field("Name of this scenario", "scenario-name", name, (text) =>
        actOn("scenario-name", text, "rename_scenario", { name: text }),
      ),
      button("Delete this scenario", "delete-scenario", () => act("delete_scenario"), {
        off: Boolean(running),
      }),
    ),
  ];
}

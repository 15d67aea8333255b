// Under Data: choosing a grid, and what goes with it.

import { act, download, goTo } from "./api.js";
import { button, choice, h } from "./dom.js";
import { selectedRows } from "./grid.js";
import { UNITS } from "./settings.js";

const TITLES = { tasks: "Tasks", people: "People", skills: "Skills", times: "Times" };
const HINTS = {
  tasks:
    "Type or paste as in a spreadsheet. The last row takes a new task. “Waits for” lists the tasks that come first.",
  people:
    "The last row takes a new person. With nobody named, all workers have the standard times.",
  skills: "Each person's pace, in percent of the standard. A blank means that they cannot do it.",
  times: "Each person's time for each task. A blank means that they cannot do it.",
};

export function gridTools({ grids, grid, line, name }) {
  if (!grid) return [];
  const tab = (own) =>
    button(TITLES[own], `grid-${own}`, () => goTo("data", own), {
      class: "tab",
      "aria-current": own === grid.name && "true",
    });
  return [
    h(
      "div",
      { class: "row scenarios", role: "group", "aria-label": "Grids" },
      grids.map(tab),
      h(
        "div",
        { class: "row last legend" },
        choice("Times in", "unit", UNITS, line.unit ?? "", (value) =>
          act("set_reading", { name: "unit", value }),
        ),
        grid.grows &&
          button("Remove the selected rows", "remove-rows", () =>
            act("remove_rows", { grid: grid.name, rows: selectedRows() }),
          ),
        !line.hasMix &&
          button("Save as xlsx", "get-line", () => download("line.xlsx", `${name}.xlsx`)),
      ),
    ),
    h("p", { class: "hint", id: "grid-hint" }, HINTS[grid.name]),
  ];
}

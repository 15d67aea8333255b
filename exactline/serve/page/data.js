// Under Data: choosing a grid, and what goes with it.

import { act, download, goTo, here } from "./api.js";
import { button, choice, h } from "./dom.js";
import { insertRow, moveRows, selectedRows } from "./grid.js";
import { UNITS } from "./settings.js";

const TITLES = {
  tasks: "Tasks",
  precedences: "Precedences",
  people: "People",
  skills: "Skills",
  times: "Times",
  mix: "Model mix",
  grades: "Grades",
};
const HINTS = {
  tasks:
    "Type or paste as in a spreadsheet. A paste with headings is matched by them. “Waits for” lists the tasks that come first.",
  people:
    "The last row takes a new person. With nobody named, all workers have the standard times.",
  skills:
    "Each person's pace, in percent of the standard or as a grade. A blank means that they cannot do it.",
  times: "Each person's time for each task. A blank means that they cannot do it.",
  mix: "The product models, and how much of each is made. Each model gets a column of standard times under Tasks.",
  grades: "The pace that each grade stands for. A new pace goes to everybody who had the old one.",
};

export function gridTools({ grids, grid, line, name, unmatched }) {
  if (!grid) return [];
  const open = here.grid === "precedences" ? here.grid : grid.name;
  const tab = (own) =>
    button(TITLES[own], `grid-${own}`, () => goTo("data", own), {
      class: "tab",
      "aria-current": own === open && "true",
    });
  return [
    h(
      "div",
      { class: "row scenarios", role: "group", "aria-label": "Grids" },
      Object.keys(TITLES)
        .filter((own) => own === "precedences" || grids.includes(own))
        .map(tab),
      h(
        "div",
        { class: "row last legend" },
        choice("Times in", "unit", UNITS, line.unit ?? "", (value) =>
          act("set_reading", { name: "unit", value }),
        ),
        button("Save for Excel", "get-line", () => download("line.xlsx", `${name}.xlsx`)),
      ),
    ),
    open === grid.name &&
      h(
        "div",
        { class: "row tools" },
        h("p", { class: "hint", id: "grid-hint" }, HINTS[open]),
        grid.grows && rowTools(open),
      ),
    unmatched.length > 0 &&
      h(
        "p",
        { id: "unmatched", class: "note", role: "status" },
        `Pasted by its headings. Left out, since the grid has nothing of that name: ${unmatched.join(", ")}.`,
      ),
  ];
}

const rowTools = (grid) =>
  h(
    "div",
    { class: "row last", role: "group", "aria-label": "The selected rows" },
    button("Insert a row", "insert-row", insertRow),
    button("Move up", "rows-up", () => moveRows(-1), { title: "Alt+↑" }),
    button("Move down", "rows-down", () => moveRows(1), { title: "Alt+↓" }),
    button("Remove rows", "remove-rows", () => act("remove_rows", { grid, rows: selectedRows() })),
  );

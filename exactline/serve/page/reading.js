// How the file was read: a doubt to settle, or the table with each column's role.

import { act, upload } from "./api.js";
import { button, choice, field, folding, h, panel, table } from "./dom.js";

const ROLES = ["task", "description", "predecessors", "successors", "time", "worker", "reading", "model", "machine", "strain", "left out"];
const ROLE_NAMES = { time: "standard time", worker: "a worker's times", reading: "stopwatch reading", model: "a model's times" };
const SETTINGS = {
  unit: ["Unit of the times", "s, min or h"],
  mix: ["Mix of models", "A=75,B=25"],
  levels: ["Skill grades", "1=50,2=75"],
  sheet: ["Sheet"],
  header_row: ["Row of the headings"],
  tasks_in: ["Tasks are in", "rows or columns"],
  encoding: ["Code page"],
  buffers: ["Buffer slots", "flow shops"],
};

export function reading({ source, running }) {
  if (!source) return [];
  const { doubt, error, columns, cells, notes } = source;
  if (doubt) {
    const choices = doubt.choices.map((text, n) => h("p", {}, button(text, `choice-${n}`, () => act("choose", { choice: n }))));
    return panel("One question about this file", h("p", {}, `${doubt.question}. Which is it?`), choices, options(source));
  }
  if (error) return panel("This file could not be read", h("p", { class: "wrong" }, error), options(source));
  const content = h(
    "fieldset",
    { disabled: Boolean(running) },
    columns.length > 0 && table("The first rows, and what each column is taken for", columns.map(heading), cells),
    h("ul", { class: "hint" }, notes.map((note) => h("li", {}, note))),
    options(source),
    h("p", { class: "hint" }, "A change here reads the file afresh. Undo brings the plan and the rules back."),
  );
  return folding(`table-${columns.length > 0}`, `${source.name} · ${source.summary}`, columns.length > 0, content);
}

function heading({ place, name, role, why }, n) {
  const roles = [...new Set([...ROLES, role])].map((own) => [own, ROLE_NAMES[own] ?? own]);
  return [choice(name || place, `role-${n}`, roles, role, (own) => act("set_role", { column: place, role: own })), h("small", { class: "hint" }, why)];
}

function options({ settings }) {
  const fields = Object.entries(SETTINGS).map(([name, [label, example]]) =>
    field(label, `read-${name}`, settings[name], (value) => act("set_reading", { name, value }), example));
  return [h("div", { class: "fields" }, fields), h("div", { class: "ways" }, fileFor("skills", "Add a skill table"), fileFor("precedences", "Add a file of precedences"))];
}

export function fileFor(part, label) {
  const onchange = ({ target }) => target.files[0] && upload(part, target.files[0].name, target.files[0]);
  return h("label", {}, label, h("br"), h("input", { type: "file", id: `file-${part}`, onchange }));
}

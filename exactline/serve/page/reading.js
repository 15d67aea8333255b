// How the file was read: a doubt to settle, or the table with each column's role.

import { act, upload } from "./api.js";
import { button, choice, field, folding, h, panel, table, tick } from "./dom.js";

const ROLES = ["task", "description", "predecessors", "successors", "time", "worker", "reading", "model", "machine", "strain", "category", "station", "left out"];
const ROLE_NAMES = { time: "standard time", worker: "a worker's times", reading: "stopwatch reading", model: "a model's times" };
// These options are always in sight, and the others folded away.
const USUAL = ["unit", "mix", "levels", "sheet", "header_row", "tasks_in", "encoding", "buffers"];

const templateHint = () => h("p", {}, "No reading of it is likely to be right. Copy the data into ", h("a", { href: "/output/template.xlsx", download: "template.xlsx" }, "the template"), ".");

// What the file does not show, beside a few of its own figures, to confirm or to correct.
function assumed({ assumed: assumptions, sentences, corrections }, running) {
  const off = Boolean(running);
  return assumptions.length > 0 && panel(
    "Is this right?",
    h("p", {}, sentences.join(" ")),
    h("ul", { id: "assumed" }, assumptions.map((text) => h("li", {}, h("b", {}, text)))),
    h("div", { class: "row" },
      button("That is right", "confirm", () => act("confirm"), { off, class: "main" }),
      corrections.map((text, n) => button(text, `correction-${n}`, () => act("confirm", { correction: n }), { off }))),
    h("p", { class: "hint" }, "Your answer is remembered for files with the same headings. Until then, each verdict says what it assumes."),
  );
}

export function reading({ source, running }) {
  if (!source) return [];
  const { doubt, error, columns, cells, notes } = source;
  if (doubt) {
    const choices = doubt.choices.map((text, n) => h("p", {}, button(text, `choice-${n}`, () => act("choose", { choice: n }))));
    if (!choices.length) return panel("This table does not read as a line", h("p", { class: "wrong" }, `${doubt.question}.`), templateHint(), options(source));
    return panel("One question about this file", h("p", {}, `${doubt.question}. Which is it?`), choices, options(source));
  }
  if (error) return panel("This file could not be read", h("p", { class: "wrong" }, error), options(source));
  const content = h(
    "fieldset",
    { disabled: Boolean(running) },
    columns.length > 0 && table("The first rows, and what each column is taken for", columns.map(heading), cells),
    h("ul", { class: "hint" }, notes.map((note) => h("li", {}, note))),
    source.isRemembered && h("p", {}, button("Forget my answer for these headings", "forget", () => act("forget"))),
    options(source),
    h("p", { class: "hint" }, "A change here reads the file afresh. Undo brings the plan and the rules back."),
  );
  return [assumed(source, running), folding(`table-${columns.length > 0}`, `${source.name} · ${source.summary}`, columns.length > 0, content)];
}

function heading({ place, name, role, why }, n) {
  const roles = [...new Set([...ROLES, role])].map((own) => [own, ROLE_NAMES[own] ?? own]);
  return [choice(name || place, `role-${n}`, roles, role, (own) => act("set_role", { column: place, role: own })), h("small", { class: "hint" }, why)];
}

function options({ settings, form }) {
  const input = ({ name, label, example, is_switch: isSwitch }) => {
    const set = (value) => act("set_reading", { name, value });
    return isSwitch ? tick(label, `read-${name}`, settings[name], set) : field(label, `read-${name}`, settings[name], set, example);
  };
  const others = Object.values(form).filter(({ name }) => !USUAL.includes(name));
  return [
    h("div", { class: "fields" }, USUAL.map((name) => input(form[name]))),
    h("details", { id: "more-reading", open: Boolean(document.getElementById("more-reading")?.open) }, h("summary", {}, "More ways to read it"), h("div", { class: "fields" }, others.map(input))),
    h("div", { class: "ways" }, fileFor("skills", "Add a skill table"), fileFor("precedences", "Add a file of precedences")),
  ];
}

export function fileFor(part, label) {
  const onchange = ({ target }) => target.files[0] && upload(part, target.files[0].name, target.files[0]);
  return h("label", {}, label, h("br"), h("input", { type: "file", id: `file-${part}`, onchange }));
}

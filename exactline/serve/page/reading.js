// How the file was read: a doubt to settle, or the table with each column's role.

import { act, actOn, address, upload } from "./api.js";
import { button, choice, field, fileField, folding, h, list, panel, table, tick } from "./dom.js";
import { marking } from "./marking.js";

const ROLES = [
  "task",
  "description",
  "predecessors",
  "successors",
  "time",
  "worker",
  "reading",
  "model",
  "stage",
  "machine",
  "strain",
  "category",
  "spread",
  "variance",
  "station",
  "worker name",
  "multiplier",
  "divisor",
  "left out",
];
const ROLE_NAMES = {
  time: "standard time",
  worker: "a worker's times",
  reading: "stopwatch reading",
  model: "a model's times",
  stage: "a stage's times (flow shop)",
  multiplier: "multiplies the times",
  divisor: "divides the times",
};
const named = (roles) => roles.map((own) => [own, ROLE_NAMES[own] ?? own]);

// Where a file was not read: its cells to mark the table on, and the further options folded away.
const waysOut = (source) => [
  marking(source, named(ROLES.slice(0, -1))),
  h(
    "details",
    {
      id: "other-ways",
      open: Boolean(document.getElementById("other-ways")?.open ?? !source.preview),
    },
    h("summary", {}, "Other settings"),
    options(source),
  ),
];
// These options are always in sight, and the others folded away.
const USUAL = [
  "range",
  "unit",
  "mix",
  "levels",
  "sheet",
  "header_row",
  "tasks_in",
  "encoding",
  "buffers",
];

const templateHint = () =>
  h(
    "p",
    {},
    "No reading of it is likely to be right. Copy the data into ",
    h("a", { href: address("/output/template.xlsx"), download: "template.xlsx" }, "the template"),
    ".",
  );

// What the file does not show, beside a few of its own figures, to confirm or to correct.
function assumed({ assumed: assumptions, sentences, corrections }, running) {
  const off = Boolean(running);
  return (
    assumptions.length > 0 &&
    panel(
      "Is this right?",
      h("p", {}, sentences.join(" ")),
      h(
        "ul",
        { id: "assumed" },
        assumptions.map((text) => h("li", {}, h("b", {}, text))),
      ),
      h(
        "div",
        { class: "row" },
        button("That is right", "confirm", () => act("confirm"), { off, class: "main" }),
        corrections.map((text, n) =>
          button(text, `correction-${n}`, () => act("confirm", { correction: n }), { off }),
        ),
      ),
      h("p", { class: "hint" }, "Until you answer, each verdict says what it assumes."),
    )
  );
}

// What needs an answer, or a look, wherever the user is.
export function notices({ source, running, differences, misfits = [], place }) {
  if (!source || place === "lines") return [];
  const { doubt, error } = source;
  if (doubt) {
    const choices = doubt.choices.map((text, n) =>
      h(
        "p",
        {},
        button(text, `choice-${n}`, () => act("choose", { choice: n })),
      ),
    );
    if (!choices.length)
      return panel(
        "This table does not read as a line",
        h("p", { class: "wrong" }, `${doubt.question}.`),
        source.preview ? null : templateHint(),
        waysOut(source),
      );
    return panel(
      "One question about this file",
      h("p", {}, `${doubt.question}. Which is it?`),
      choices,
      waysOut(source),
    );
  }
  if (error)
    return panel("This file could not be read", h("p", { class: "wrong" }, error), waysOut(source));
  return [
    differences &&
      panel(
        "What the newer file changes",
        differences.length
          ? list(differences, { id: "differences" })
          : h("p", { id: "differences" }, "Nothing differs."),
        h(
          "p",
          { class: "hint" },
          "The rules, the scenarios and today's plan are kept. Undo brings the old data back.",
        ),
      ),
    misfits.length > 0 &&
      panel(
        "What no longer fits",
        list(misfits, { id: "misfits", class: "wrong" }),
        button("Forget these", "drop-misfits", () => act("drop_misfits")),
      ),
    assumed(source, running),
  ];
}

export function reading({ source, running, name }) {
  if (!source || !name || source.doubt || source.error) return [];
  const { columns, cells, notes, isOpen } = source;
  const newer = fileField("Open a newer version of the file", "file-newer", (file) =>
    upload("newer", file.name, file),
  );
  const how =
    isOpen &&
    h(
      "fieldset",
      { disabled: Boolean(running) },
      columns.length > 0 &&
        table("The first rows, and what each column is taken for", columns.map(heading), cells),
      list(notes, { class: "hint" }),
      source.isRemembered &&
        h(
          "p",
          {},
          button("Forget my answer for these headings", "forget", () => act("forget")),
        ),
      options(source),
    );
  return [
    h("div", { class: "panel" }, newer),
    how &&
      folding(
        `table-${columns.length > 0}`,
        `How ${source.name} was read · ${source.summary}`,
        columns.length > 0,
        how,
      ),
  ];
}

function heading({ place, name, role, why }, n) {
  const roles = named([...new Set([...ROLES, role])]);
  return [
    choice(name || place, `role-${n}`, roles, role, (own) =>
      act("set_role", { column: place, role: own }),
    ),
    h("small", { class: "hint" }, why),
  ];
}

function options({ settings, form }) {
  const input = ({ name, label, example, is_switch: isSwitch }) => {
    const set = (value) => actOn(`read-${name}`, value, "set_reading", { name, value });
    return isSwitch
      ? tick(label, `read-${name}`, settings[name], set)
      : field(label, `read-${name}`, settings[name], set, example);
  };
  const others = Object.values(form).filter(({ name }) => !USUAL.includes(name));
  return [
    h(
      "div",
      { class: "fields" },
      USUAL.map((name) => input(form[name])),
    ),
    h(
      "details",
      { id: "more-reading", open: Boolean(document.getElementById("more-reading")?.open) },
      h("summary", {}, "More ways to read it"),
      h("div", { class: "fields" }, others.map(input)),
    ),
    h(
      "div",
      { class: "ways" },
      fileFor("skills", "Add a skill table"),
      fileFor("precedences", "Add a file of precedences"),
    ),
  ];
}

export const fileFor = (part, label) =>
  fileField(label, `file-${part}`, (file) => upload(part, file.name, file));

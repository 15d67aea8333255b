// The question and the rules.

import { act, actOn, refused } from "./api.js";
import { button, choice, field, folding, h, panel, tick, unseen } from "./dom.js";
import { fileFor } from "./reading.js";

const set = (options) => act("set_options", { options });

const PAIR_RULES = {
  pin: { words: ([task, worker]) => `${worker} does ${task}` },
  at: { words: ([task, at]) => `${task} is at station ${at}` },
  together: { words: (tasks) => `${tasks.join(", ")} share a station` },
  apart: { words: (tasks) => `${tasks.join(", ")} are apart` },
};
const LISTED_RULES = {
  ...PAIR_RULES,
  worker_order: { words: (workers) => `${workers.join(", ")} stand in this order` },
};
export const UNITS = [
  ["", "not given"],
  ["s", "seconds"],
  ["min", "minutes"],
  ["h", "hours"],
  ["ms", "milliseconds"],
];
let newRule = "together";

const fields = (...content) => h("div", { class: "fields" }, content);

export function settings({ line, options, form, running, hires }) {
  if (!options) return [];
  const shown = (value) => (Array.isArray(value) ? value.join(", ") : value);
  const text = (name, example) =>
    field(
      form[name].label,
      name,
      shown(options[name]),
      (value) => actOn(name, value, "set_options", { options: { [name]: value } }),
      example ?? form[name].example,
    );
  const flag = (name) =>
    tick(form[name].label, name, options[name], (value) => set({ [name]: value }));
  const isSet = (...names) => names.some((name) => options[name] != null || refused.has(name));
  if (!line) return panel("Question", fields(text("time_limit")));
  const unit =
    !line.unit &&
    choice("Unit of the times", "plan-unit", UNITS, "", (value) =>
      act("set_reading", { name: "unit", value }),
    );
  const stations = text("stations", line.workers.length ? null : "such as 4");
  const limits = fields(
    line.machineTypes.length > 0 && text("max_machines"),
    line.hasStrain && [text("max_strain"), options.periods && text("max_mean_strain")],
    line.hasMix && text("max_model_load"),
    stock(line, options),
  );
  const ruleCount = [...Object.keys(LISTED_RULES), "machines"].flatMap(
    (name) => options[name] ?? [],
  ).length;
  const varying = ["spread", "allowance", "availability", "buffers", "on_time", "confidence"];
  return h(
    "fieldset",
    { disabled: Boolean(running), "aria-label": "The question and the rules" },
    panel(
      "Question",
      fields(
        unit,
        text("demand"),
        text("cycle_time"),
        stations,
        text("max_parallel"),
        text("periods"),
        isSet("periods", "slack") && text("slack"),
        text("time_limit"),
      ),
    ),
    line.workers.length > 0 &&
      folding(
        "absences",
        "People",
        isSet("absent") || Object.keys(hires).length > 0,
        h(
          "div",
          { role: "group", "aria-label": form.absent.label },
          h("p", { class: "label" }, "Plan without"),
          fields(absences(line, options)),
        ),
        hiring(line, hires),
      ),
    folding(
      "flow",
      "Loops and shared tasks",
      isSet("laps", "u_line", "share", "max_shared"),
      fields(
        text("laps", "1, or any"),
        text("share"),
        isSet("share", "max_shared") && text("max_shared"),
      ),
      flag("u_line"),
    ),
    folding(
      "rules",
      `Machines and rules${ruleCount ? ` (${ruleCount})` : ""}`,
      false,
      limits,
      flag("everyone_works"),
      ruleList(options),
      h("div", {}, ruleForm(line, options, form)),
    ),
    folding(
      "varying",
      `When times vary${isSet(...varying) ? ` (${varying.filter((name) => isSet(name)).length})` : ""}`,
      varying.some((name) => refused.has(name)),
      fields(varying.map((name) => text(name))),
    ),
    folding(
      "changes",
      "Stay close to today's plan",
      isSet("max_moves", "keep_order", "keep_places"),
      fields(text("max_moves")),
      flag("keep_places"),
      flag("keep_order"),
      fileFor("today", "Open today's plan from a file"),
    ),
  );
}

function hiring({ workers }, hires) {
  const staff = workers.filter((worker) => !Object.hasOwn(hires, worker));
  const remove = (name) =>
    button(["Remove", unseen(` ${name}`)], `unhire-${name}`, () =>
      act("set_hire", { name, like: null }),
    );
  const add = () =>
    act("set_hire", { name: byId("hire-name").value || "New hire", like: byId("hire-like").value });
  return [
    h(
      "ul",
      { class: "rules" },
      Object.entries(hires).map(([name, like]) =>
        h("li", {}, `${name} works like ${like}`, remove(name)),
      ),
    ),
    fields(
      field("A new hire", "hire-name", "", () => {}, "New hire"),
      choice(
        "Works like",
        "hire-like",
        staff.map((name) => [name, name]),
      ),
    ),
    button("Add to this scenario", "hire", add),
  ];
}

const byId = (id) => document.getElementById(id);

// The boxes are read when one changes, since an earlier change may still be on its way.
function absences({ workers }, { absent = [] }) {
  const onchange = () => set({ absent: workers.filter((_, n) => byId(`absent-${n}`).checked) });
  return workers.map((worker, n) => tick(worker, `absent-${n}`, absent.includes(worker), onchange));
}

function stock({ machineTypes }, { machines = [] }) {
  const typed = (n) =>
    refused.has(`stock-${n}`)
      ? new Map(machines).get(machineTypes[n])
      : byId(`stock-${n}`).value.trim();
  const change = (changed) => (text) => {
    const counts = machineTypes
      .map((type, n) => [type, n === changed ? text : typed(n)])
      .filter(([, count]) => count || count === 0);
    actOn(`stock-${changed}`, text, "set_options", { options: { machines: counts } });
  };
  return machineTypes.map((type, n) =>
    field(`Stock of ${type}`, `stock-${n}`, new Map(machines).get(type), change(n), "any"),
  );
}

function ruleList(options) {
  const items = Object.entries(LISTED_RULES).flatMap(([name, { words }]) =>
    (options[name] ?? []).map((entry, n) => {
      const remove = async () => {
        await set({ [name]: options[name].filter((other) => other !== entry) });
        byId("rules-title").focus();
      };
      return h(
        "li",
        {},
        words(entry),
        button(["Remove", unseen(`: ${words(entry)}`)], `remove-${name}-${n}`, remove),
      );
    }),
  );
  return h("ul", { class: "rules" }, items);
}

function ruleForm(line, options, form) {
  const kinds = Object.entries(PAIR_RULES).filter(
    ([name]) => name !== "pin" || line.workers.length,
  );
  if (!kinds.some(([name]) => name === newRule)) newRule = "together";
  const names = (list) => list.map((name) => [name, name]);
  const second =
    {
      pin: () => choice("Worker", "rule-second", names(line.workers)),
      at: () => field("Stations", "rule-second", "", () => {}, "2 or 2..3"),
    }[newRule] ?? (() => choice("Other task", "rule-second", names(line.tasks), line.tasks[1]));
  const pick = (kind) => {
    newRule = kind;
    byId("rule-kind")
      .closest("div")
      .replaceChildren(...ruleForm(line, options, form));
    byId("rule-kind").focus();
  };
  const add = () =>
    set({
      [newRule]: [
        ...(options[newRule] ?? []),
        [byId("rule-first").value, byId("rule-second").value],
      ],
    });
  return [
    choice(
      "New rule",
      "rule-kind",
      kinds.map(([name]) => [name, form[name].label]),
      newRule,
      pick,
    ),
    h("div", { class: "fields" }, choice("Task", "rule-first", names(line.tasks)), second()),
    button("Add the rule", "add-rule", add),
  ];
}

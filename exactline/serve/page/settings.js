// The question and the rules.

import { act } from "./api.js";
import { button, choice, field, folding, h, panel, tick } from "./dom.js";
import { fileFor } from "./reading.js";

const set = (options) => act("set_options", { options });

const PAIR_RULES = {
  pin: { words: ([task, worker]) => `${worker} does ${task}` },
  at: { words: ([task, at]) => `${task} is at station ${at}` },
  together: { words: (tasks) => `${tasks.join(", ")} share a station` },
  apart: { words: (tasks) => `${tasks.join(", ")} are apart` },
};
let newRule = "together";

export function settings({ line, options, form, running, hasToday }) {
  if (!options) return [];
  const text = (name, example) => field(form[name].label, name, options[name], (value) => set({ [name]: value }), example ?? form[name].example);
  const flag = (name) => tick(form[name].label, name, options[name], (value) => set({ [name]: value }));
  const fields = (...content) => h("div", { class: "fields" }, content);
  const time = text("time_limit");
  if (!line) return panel("Question", fields(time));
  const question = fields(
    text("demand"),
    text("cycle_time"),
    text("stations", line.workers.length ? null : "such as 4"),
    text("max_parallel"),
    text("periods"),
    options.periods && text("slack"),
    time,
  );
  const limits = fields(
    line.machineTypes.length > 0 && text("max_machines"),
    line.hasStrain && [text("max_strain"), text("max_mean_strain")],
    line.hasMix && text("max_model_load"),
    stock(line, options),
  );
  return h(
    "fieldset",
    { disabled: Boolean(running) },
    panel("Question", question),
    line.workers.length > 0 && folding("absences", form.absent.label, true, fields(absences(line, options))),
    folding("changes", "Rebalancing", true,
      fields(text("max_moves")),
      flag("keep_order"),
      h("p", { class: "hint" }, "A limit here holds for Solve too, once there is a plan of today. Without one, rebalancing moves at most 5 tasks."),
      h("p", {}, button(hasToday ? "Make this plan today's instead" : "Make this plan today's", "set-today", () => act("set_today"))),
      fileFor("today", "Or open today's plan")),
    folding("rules", "Rules", true, limits, flag("everyone_works"), ruleList(options), h("div", {}, ruleForm(line, options, form))),
  );
}

const byId = (id) => document.getElementById(id);

// The boxes are read when one changes, since an earlier change may still be on its way.
function absences({ workers }, { absent = [] }) {
  const onchange = () => set({ absent: workers.filter((_, n) => byId(`absent-${n}`).checked) });
  return workers.map((worker, n) => tick(worker, `absent-${n}`, absent.includes(worker), onchange));
}

function stock({ machineTypes }, { machines = [] }) {
  const onchange = () => set({ machines: machineTypes.map((type, n) => [type, byId(`stock-${n}`).value.trim()]).filter(([, count]) => count) });
  return machineTypes.map((type, n) => field(`Stock of ${type}`, `stock-${n}`, new Map(machines).get(type), onchange, "any"));
}

function ruleList(options) {
  const items = Object.entries(PAIR_RULES).flatMap(([name, { words }]) => (options[name] ?? []).map((entry, n) => {
    const remove = async () => {
      await set({ [name]: options[name].filter((other) => other !== entry) });
      byId("rules-title").focus();
    };
    return h("li", {}, words(entry), button("Remove", `remove-${name}-${n}`, remove, { "aria-label": `Remove: ${words(entry)}` }));
  }));
  return h("ul", { class: "rules" }, items);
}

function ruleForm(line, options, form) {
  const kinds = Object.entries(PAIR_RULES).filter(([name]) => name !== "pin" || line.workers.length);
  if (!kinds.some(([name]) => name === newRule)) newRule = "together";
  const names = (list) => list.map((name) => [name, name]);
  const second = {
    pin: () => choice("Worker", "rule-second", names(line.workers)),
    at: () => field("Stations", "rule-second", "", () => {}, "2 or 2..3"),
  }[newRule] ?? (() => choice("Other task", "rule-second", names(line.tasks), line.tasks[1]));
  const pick = (kind) => {
    newRule = kind;
    byId("rule-kind").closest("div").replaceChildren(...ruleForm(line, options, form));
    byId("rule-kind").focus();
  };
  const add = () => set({ [newRule]: [...(options[newRule] ?? []), [byId("rule-first").value, byId("rule-second").value]] });
  return [
    choice("New rule", "rule-kind", kinds.map(([name]) => [name, form[name].label]), newRule, pick),
    h("div", { class: "fields" }, choice("Task", "rule-first", names(line.tasks)), second()),
    button("Add the rule", "add-rule", add),
  ];
}

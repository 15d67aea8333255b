// The question and the rules.

import { act } from "./api.js";
import { button, choice, field, folding, h, panel, tick } from "./dom.js";
import { fileFor } from "./reading.js";

const set = (options) => act("set_options", { options });

const PAIR_RULES = {
  pin: { title: "Give a task to a worker", words: ([task, worker]) => `${worker} does ${task}` },
  at: { title: "Keep a task at stations", words: ([task, at]) => `${task} is at station ${at}` },
  together: { title: "Keep tasks together", words: (tasks) => `${tasks.join(", ")} share a station` },
  apart: { title: "Keep tasks apart", words: (tasks) => `${tasks.join(", ")} are apart` },
};
let newRule = "together";

export function settings({ line, options, running, hasToday }) {
  if (!options) return [];
  const text = (label, name, example) => field(label, name, options[name], (value) => set({ [name]: value }), example);
  const flag = (label, name) => tick(label, name, options[name], (value) => set({ [name]: value }));
  const fields = (...content) => h("div", { class: "fields" }, content);
  const time = text("Seconds to search", "time_limit", "30");
  if (!line) return panel("Question", fields(time));
  const question = fields(
    text("Demand", "demand", "480/8h"),
    text("Or cycle time", "cycle_time", "least"),
    text("Stations", "stations", line.workers.length ? "all workers" : "such as 4"),
    text("Largest crew", "max_parallel", "1"),
    text("Rotation periods", "periods", "none"),
    options.periods && text("Rotation slack", "slack", "1.1"),
    time,
  );
  const limits = fields(
    line.machineTypes.length > 0 && text("Machine types for each worker", "max_machines"),
    line.hasStrain && [text("Most strain at a station", "max_strain"), text("Most mean strain in a rotation", "max_mean_strain")],
    line.hasMix && text("Most load of one model", "max_model_load"),
    stock(line, options),
  );
  return h(
    "fieldset",
    { disabled: Boolean(running) },
    panel("Question", question),
    line.workers.length > 0 && folding("absences", "Who is absent", true, fields(absences(line, options))),
    folding("changes", "Rebalancing", true,
      fields(text("Most tasks to move", "max_moves", "5")),
      flag("Keep the workers' order", "keep_order"),
      h("p", {}, button(hasToday ? "Make this plan today's instead" : "Make this plan today's", "set-today", () => act("set_today"))),
      fileFor("today", "Or open today's plan")),
    folding("rules", "Rules", true, limits, flag("Everyone works", "everyone_works"), ruleList(options), h("div", {}, ruleForm(line, options))),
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

function ruleForm(line, options) {
  const kinds = Object.entries(PAIR_RULES).filter(([name]) => name !== "pin" || line.workers.length);
  if (!kinds.some(([name]) => name === newRule)) newRule = "together";
  const names = (list) => list.map((name) => [name, name]);
  const second = {
    pin: () => choice("Worker", "rule-second", names(line.workers)),
    at: () => field("Stations", "rule-second", "", () => {}, "2 or 2..3"),
  }[newRule] ?? (() => choice("Other task", "rule-second", names(line.tasks), line.tasks[1]));
  const pick = (kind) => {
    newRule = kind;
    byId("rule-kind").closest("div").replaceChildren(...ruleForm(line, options));
    byId("rule-kind").focus();
  };
  const add = () => set({ [newRule]: [...(options[newRule] ?? []), [byId("rule-first").value, byId("rule-second").value]] });
  return [
    choice("New rule", "rule-kind", kinds.map(([name, { title }]) => [name, title]), newRule, pick),
    h("div", { class: "fields" }, choice("Task", "rule-first", names(line.tasks)), second()),
    button("Add the rule", "add-rule", add),
  ];
}

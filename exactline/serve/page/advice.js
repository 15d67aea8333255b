// What each absence costs, and which trainings help.

import { act } from "./api.js";
import { button, counted, duration, field, h, list, meter, table, unseen } from "./dom.js";

const percent = (share) =>
  `${share > 0 ? "+" : share < 0 ? "−" : ""}${Math.abs(100 * share).toFixed(1)}%`;

export function advice({ advice: found, running }) {
  const run = () =>
    act(
      "advise",
      { trainings: document.getElementById("trainings").value.trim() },
      { needsSoundFields: true },
    );
  const tools = h(
    "div",
    { class: "row ends" },
    h(
      "div",
      { class: "narrow" },
      field("Trainings to plan", "trainings", "", () => {}, "such as 3"),
    ),
    button("Work out the advice", "advise-trainings", run, {
      off: Boolean(running),
      class: !found && "main",
    }),
  );
  if (!found) return [h("p", {}, "Whose absence costs most, and which training pays?"), tools];
  const { absences, trainings, unit, cycle_time: today, settled, candidates } = found;
  return [
    tools,
    h(
      "p",
      { id: "advice" },
      `With everybody, the best cycle time found is ${duration(today, unit)}.`,
    ),
    found.training_plan && together(found),
    h(
      "div",
      { class: "halves" },
      cases("What an absence costs", ["If absent"], absences, (c) => [c.worker], found),
      trainings.length > 0 &&
        cases(
          "Trainings that help most",
          ["Train", "In"],
          trainings,
          (c) => [c.worker, c.machine ?? c.task],
          found,
        ),
    ),
    h(
      "p",
      { class: "hint" },
      `${settled} of ${counted(candidates, "possible training")} were settled in the time.`,
    ),
  ];
}

function together({ training_plan: { trainings, objective, bound, status }, unit }) {
  if (objective == null)
    return h("p", { class: "wrong" }, "No set of so many trainings was found that gives a plan.");
  const proof =
    status === "optimal"
      ? "No other set does better."
      : `No set gets below ${duration(bound, unit)}.`;
  return h(
    "div",
    { id: "training-plan", class: "note" },
    h(
      "b",
      {},
      `${counted(trainings.length, "training")} together: a cycle time of ${duration(objective, unit)}. `,
    ),
    proof,
    list(trainings.map((c) => `Train ${c.worker} in ${c.machine ?? c.task}.`)),
  );
}

// Each case has a bar for the output that it gains or loses.
function cases(caption, names, all, namesOf, { cycle_time: today, unit, takt }) {
  const change = (c) => (today && c.cycle_time ? today / c.cycle_time - 1 : null);
  const most = Math.max(...all.map((c) => Math.abs(change(c))), 0.01);
  const row = (c) => [
    ...namesOf(c),
    change(c) == null ? "" : meter([Math.abs(change(c)) / most, change(c) < 0 ? "loss" : "gain"]),
    change(c) == null ? "" : percent(change(c)),
    c.cycle_time == null
      ? h("span", { class: "wrong" }, c.reason ?? "no plan")
      : duration(c.cycle_time, unit),
    c.proven ? "yes" : "no",
    ...(takt ? [c.workers ?? (c.meets_takt === false ? "too slow" : "not found")] : []),
  ];
  const header = [
    ...names,
    unseen("Bar"),
    "Output",
    "Cycle time",
    "Proven",
    ...(takt ? ["People for the takt"] : []),
  ];
  return table(caption, header, all.map(row));
}

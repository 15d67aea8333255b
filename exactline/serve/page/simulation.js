// What a plan makes when times vary, and where its time goes.

import { act } from "./api.js";
import { button, field, figures, h, list, meter, table } from "./dom.js";

const USES = ["busy", "blocked", "starved"];

export function simulation({ simulation: found, running, hasSlots }) {
  const run = (slots) => act("simulate", { place_buffers: slots }, { needsSoundFields: true });
  const off = Boolean(running);
  const place = () => run(document.getElementById("slots").value || "5");
  const tools = h(
    "div",
    { class: "row ends" },
    button("Simulate", "simulate", () => run(), { off, class: !found && "main" }),
    h(
      "div",
      { class: "narrow" },
      field("Slots to place", "slots", "", () => {}, "5"),
    ),
    button("Place slots where they gain most", "place", place, { off }),
    hasSlots &&
      button("Take the placed slots away", "clear-slots", () => act("clear_slots"), { off }),
  );
  if (!found)
    return [
      h(
        "p",
        {},
        "Will the line really make it? People's times vary, and stations wait for each other.",
      ),
      tools,
      h(
        "p",
        { class: "hint" },
        "Spreads and buffers are set under “When times vary”, and each task's own spread under Data.",
      ),
    ];
  const rows = found.rows.map(([station, who, ...rest], n) => [
    station,
    who,
    meter(...found.shares[n].map((share, use) => [share, USES[use]])),
    ...rest,
  ]);
  const key = h(
    "span",
    { class: "legend row" },
    USES.map((use) => h("span", {}, h("i", { class: use }), use)),
  );
  return [
    tools,
    h(
      "div",
      { id: "simulation" },
      figures(found.figures),
      h("p", { class: "hint" }, found.sentence),
      found.slots.length > 0 && list(found.slots, { class: "columns" }),
      table(
        "Where the time goes",
        ["Station", "Who", key, "Busy", "Blocked", "Starved", "Slots behind"],
        rows,
      ),
    ),
  ];
}

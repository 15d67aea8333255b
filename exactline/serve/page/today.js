// Under Today: who is here, what each number of moves gives, and the plan for the floor.

import { act, actOn, download } from "./api.js";
import { chart } from "./chart.js";
import {
  button,
  field,
  figures,
  folding,
  h,
  list,
  panel,
  printLink,
  table,
  tick,
  unseen,
} from "./dom.js";

export function present({ line, away, staff }) {
  if (!line || !away) return [];
  const { workers } = line;
  if (!workers.length)
    return panel(
      "Who is here",
      field("People", "staff", staff, (text) =>
        actOn("staff", text, "set_present", { staff: text }),
      ),
    );
  // The boxes are read when one changes, since an earlier change may still be on its way.
  const onchange = () =>
    act("set_present", {
      away: workers.filter((_, n) => !document.getElementById(`here-${n}`).checked),
    });
  return panel(
    "Who is here",
    h(
      "div",
      { class: "fields people" },
      workers.map((worker, n) => tick(worker, `here-${n}`, !away.includes(worker), onchange)),
    ),
  );
}

export function today(state) {
  const { plan, choices, remedies, verdict, question, running, busy, history, line } = state;
  if (!history)
    return state.name && !line
      ? panel("Today", h("p", {}, "Today is for lines, and this is a flow shop."))
      : [];
  const isWrong = plan?.violations.length > 0;
  return [
    h(
      "section",
      { class: "panel", "aria-label": "Today" },
      choices && curve(choices),
      h(
        "div",
        { id: "verdict", class: "row ends" },
        h("p", { class: isWrong && !running && "wrong" }, h("b", {}, busy ?? verdict)),
        plan && actions(state),
      ),
      remedies && list(remedies, { id: "remedies" }),
      plan && [!isWrong && figures(plan.figures), chart(state)],
      question && h("p", { class: "hint" }, `Question: ${question}`),
    ),
    plan?.changes?.length > 0 &&
      panel(
        choices ? "What would change" : "What has changed",
        list(plan.changes, { id: "moves" }),
      ),
    history.length > 0 &&
      folding(
        "history",
        "Earlier plans",
        false,
        table(
          "The latest first",
          ["Accepted", "Absent", "Cycle time", "Tasks moved", unseen("Action")],
          history.map(day),
        ),
      ),
  ];
}

const day = ([number, when, ...rest]) => [
  when,
  ...rest,
  button(["Use again", unseen(` ${when}`)], `repeat-${number}`, () =>
    act("repeat_day", { day: number }),
  ),
];

function actions({ plan, choices, running, canGoBack }) {
  const isSound = !choices && !running && !plan.violations.length;
  const hasChanges = isSound && plan.changes?.length > 0;
  return h(
    "div",
    { class: "row last" },
    running && button("Stop", "next", () => act("stop")),
    choices && button("Accept this plan", "next", () => act("accept"), { class: "main" }),
    hasChanges &&
      printLink("Print the changed cards", "changes.html", { id: "next", class: "button main" }),
    isSound && [
      printLink("Board", "today-board.html"),
      printLink("All cards", "today-cards.html"),
      button("xlsx", "get-today", () => download("today.xlsx")),
    ],
    !choices &&
      !running &&
      button("Find plans", hasChanges ? "find" : "next", () => act("rebalance"), {
        class: !isSound && "main",
      }),
    canGoBack && button("Back to the usual plan", "usual", () => act("back_to_usual")),
  );
}

// Each point is a column as high as its output.
function curve(choices) {
  const point = ({ moves, output, share, note, isPicked }, n) =>
    button(
      [
        h("small", {}, note),
        " ",
        h("i", { style: { height: `${4.5 * share}rem` } }),
        h("b", {}, output),
        " ",
        h("span", {}, moves),
      ],
      `point-${n}`,
      () => act("pick", { choice: n }),
      { class: "point", "aria-pressed": String(isPicked) },
    );
  return [
    h("h2", {}, "Moves against output"),
    h(
      "div",
      { class: "curve", role: "group", "aria-label": "Moves against output" },
      choices.map(point),
    ),
  ];
}

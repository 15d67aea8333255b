// Under Today: today's conditions, what each number of moves gives, and the plan for the floor.

import { act, actOn, download } from "./api.js";
import { chart } from "./chart.js";
import {
  button,
  choice,
  field,
  figures,
  folding,
  h,
  list,
  menu,
  panel,
  printLink,
  table,
  tick,
  unseen,
  unusedNote,
} from "./dom.js";

const chosen = (id) => document.getElementById(id).value.trim();
const pairs = (names) => names.map((name) => [name, name]);

export function present({ line, away, staff, conditions }) {
  if (!line || !away) return [];
  const { workers } = line;
  // The boxes are read when one changes, since an earlier change may still be on its way.
  const onchange = () =>
    act("set_present", {
      away: workers.filter((_, n) => !document.getElementById(`here-${n}`).checked),
    });
  const people = workers.length
    ? h(
        "div",
        { class: "fields people" },
        workers.map((worker, n) => tick(worker, `here-${n}`, !away.includes(worker), onchange)),
      )
    : field("People", "staff", staff, (text) =>
        actOn("staff", text, "set_present", { staff: text }),
      );
  return [
    panel("Who is here", people),
    panel("What else differs today", otherConditions(line, conditions)),
  ];
}

function otherConditions({ workers, machineTypes }, { down, demand, usualDemand, borrowed }) {
  const breakDown = () => {
    const machine = chosen("down-machine");
    act("set_down", { machine, count: (down.find(([own]) => own === machine)?.[1] ?? 0) + 1 });
  };
  const own = workers.filter((worker) => !borrowed.some(([name]) => name === worker));
  const borrow = () =>
    act("set_borrowed", {
      name: chosen("borrowed-name") || `Helper ${borrowed.length + 1}`,
      like: chosen("borrowed-like"),
    });
  return [
    field(
      "Today's demand",
      "today-demand",
      demand,
      (text) => actOn("today-demand", text, "set_demand", { demand: text }),
      usualDemand ? `usually ${usualDemand}` : "such as 480/8h",
    ),
    machineTypes.length > 0 &&
      h(
        "div",
        { class: "fields" },
        choice("Machine", "down-machine", pairs(machineTypes)),
        button("One is down", "down", breakDown),
      ),
    workers.length > 0 &&
      h(
        "div",
        { class: "fields" },
        field("Borrowed worker", "borrowed-name", "", () => {}, "Name"),
        choice("Works like", "borrowed-like", pairs(own)),
        button("Add for now", "borrow", borrow),
      ),
  ];
}

// Each condition stays in sight until it is cleared.
function chips({ away, staff, conditions: { down, demand, borrowed }, line }) {
  const chip = (text, id, action, values) =>
    h(
      "li",
      {},
      text,
      button(["Clear", unseen(`: ${text}`)], id, () => act(action, values), { class: "link" }),
    );
  const all = [
    ...away.map((worker, n) =>
      chip(`${worker} is away`, `clear-away-${n}`, "set_present", {
        away: away.filter((own) => own !== worker),
        staff: line.workers.length ? null : staff,
      }),
    ),
    ...down.map(([machine, count, left], n) =>
      chip(`${count} × ${machine} down, ${left ?? 0} left`, `clear-down-${n}`, "set_down", {
        machine,
        count: 0,
      }),
    ),
    ...(demand
      ? [chip(`Demand of ${demand}`, "clear-demand", "set_demand", { demand: null })]
      : []),
    ...borrowed.map(([name, like], n) =>
      chip(`${name} is borrowed, and works like ${like}`, `clear-borrowed-${n}`, "set_borrowed", {
        name,
        like: null,
      }),
    ),
  ];
  return (
    all.length > 0 &&
    h("ul", { id: "conditions", class: "row", "aria-label": "Today's conditions" }, all)
  );
}

export function today(state) {
  const { plan, choices, remedies, remarks, verdict, question, running, busy, history, line } =
    state;
  if (!history)
    return state.name && !line
      ? panel("Today", h("p", {}, "Today is for lines, and this is a flow shop."))
      : [];
  const isBroken = plan?.violations.length > 0;
  const isWrong = (isBroken || plan?.alarms.length > 0) && (choices || !running);
  return [
    h(
      "section",
      { class: "panel", "aria-label": "Today" },
      chips(state),
      h(
        "div",
        { id: "verdict", class: "row ends" },
        h(
          "div",
          {},
          h("p", { class: isWrong && "wrong" }, h("b", {}, choices ? verdict : (busy ?? verdict))),
          unusedNote(state),
          remarks?.length > 0 && h("p", { id: "remarks" }, remarks.join(" ")),
        ),
        plan && actions(state),
      ),
      remedies && list(remedies, { id: "remedies" }),
      choices && curve(choices),
      plan && [!isBroken && figures(plan.figures, plan.alarms), chart(state)],
      isBroken &&
        !running &&
        list(plan.violations.slice(0, 10), { id: "violations", class: "wrong" }),
      question && h("p", { class: "hint" }, `Question: ${question}`),
    ),
    plan?.changes?.length > 0 &&
      panel(
        `What ${choices ? "would change" : "changes"} on the floor`,
        list(plan.changes, { id: "moves", class: "columns" }),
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

// The button with the id "next" is the one that leads on.
function actions({ plan, choices, running, canGoBack, cards }) {
  const isSound = !choices && !running && !plan.violations.length;
  const accept = () => act("accept", { choice: choices.find(({ isPicked }) => isPicked).name });
  const print = {
    due: ["Print the changed cards", "changes.html"],
    none: ["Print all cards", "today-cards.html"],
  }[isSound && cards];
  return h(
    "div",
    { class: "row last" },
    choices && button("Accept this plan", "next", accept, { class: "main" }),
    running && button("Stop", choices ? "stop" : "next", () => act("stop")),
    print && printLink(...print, { id: "next", class: "button main" }),
    !choices &&
      !running &&
      button("Find plans", print ? "find" : "next", () => act("rebalance"), {
        class: !isSound && "main",
      }),
    canGoBack && button("Back to the usual plan", "usual", () => act("back_to_usual")),
    isSound &&
      menu(
        "print-today",
        "Print",
        printLink("Board for the wall", "today-board.html"),
        printLink("All cards", "today-cards.html"),
        cards === "again" && printLink("The last changed cards again", "changes.html"),
        button("Today's plan for Excel", "get-today", () => download("today.xlsx")),
      ),
  );
}

// The columns rise from the slowest choice to the fastest, so that small differences show.
function curve(choices) {
  const point = ({ name, moves, output, gain, share, notes, isPicked, isShort }, n) =>
    button(
      [
        notes.map((note) => h("small", { class: note.startsWith("misses") && "wrong" }, note)),
        " ",
        h("i", { style: { height: `${0.4 + 3.2 * share}rem` } }),
        h("b", { class: isShort && "wrong" }, output, gain && h("small", {}, ` ${gain}`)),
        " ",
        h("span", {}, moves.map((own) => `${own.replace(" ", "\u00a0")}`).join(", ")),
      ],
      `point-${n}`,
      () => act("pick", { choice: name }),
      { class: "point", "aria-pressed": String(isPicked) },
    );
  const group = (title, keepsPlaces) => {
    const points = choices.flatMap((own, n) =>
      own.keepsPlaces === keepsPlaces ? [point(own, n)] : [],
    );
    return (
      points.length > 0 &&
      h("div", { role: "group", "aria-label": title }, h("h2", {}, title), h("div", {}, points))
    );
  };
  return h(
    "div",
    { class: "curve" },
    group("Everybody keeps their place", true),
    group("If people move", false),
  );
}

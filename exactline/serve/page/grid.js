// A grid that works as a spreadsheet does. Only the rows in sight are drawn, so its size hardly matters.

import { act, warn } from "./api.js";
import { h, inquire, say } from "./dom.js";

const ROW_PIXELS = 34;
const SPARE_ROWS = 4;
const WIDTHS = {
  task: 7,
  descriptions: 16,
  predecessors: 11,
  machines: 9,
  categories: 9,
  standard: 9.5,
  worker: 14,
  model: 14,
  grade: 9,
  fixed: 14,
};
const NUMBERS = [
  "standard",
  "time",
  "pace",
  "strain",
  "task_spreads",
  "spread",
  "weight",
  "percent",
];

let grid;
let identity;
// The active cell, and the other corner of the selection.
let at = [0, 0];
let corner = [0, 0];
// Text that the server does not have, by "row,column": on its way, or refused with a reason.
const typed = new Map();
let editor = null;
// The column at which a run of Tabs began. Enter returns to it.
let tabStart = null;

const head = h("tr", { "aria-rowindex": 1 });
const body = h("tbody");
const table = h(
  "table",
  {
    role: "grid",
    id: "cells",
    tabindex: 0,
    "aria-describedby": "grid-hint",
    onkeydown,
    onpointerdown,
    ondblclick: () => edit(),
  },
  h("thead", {}, head),
  body,
);
const frame = h("div", { class: "grid", onscroll: () => paint() }, table);
const message = h("p", { id: "cell-fault", class: "wrong", role: "alert" });
document.getElementById("grid").append(frame, message);

const height = () => grid.rows.length + (grid.grows ? 1 : 0);
const textAt = (row, column) =>
  typed.get(`${row},${column}`)?.text ?? grid.rows[row]?.[column] ?? "";
const isFixed = (column) => grid.columns[column].kind === "fixed";
const span = (axis) =>
  Array.from(
    { length: Math.abs(at[axis] - corner[axis]) + 1 },
    (_, n) => Math.min(at[axis], corner[axis]) + n,
  );
export const selectedRows = () => span(0);

export function showGrid(state) {
  grid = state.grid;
  if (!grid) return;
  if (identity !== `${state.key} ${grid.name}`) {
    [identity, at, corner, editor] = [
      `${state.key} ${grid.name}`,
      [0, isFixed(0) ? 1 : 0],
      [0, isFixed(0) ? 1 : 0],
      null,
    ];
    typed.clear();
    tabStart = null;
    frame.scrollTo(0, 0);
  }
  const headings = JSON.stringify(grid.columns);
  if (head.dataset.headings !== headings) {
    const widths = grid.columns.map(({ kind }) => WIDTHS[kind] ?? 6);
    head.dataset.headings = headings;
    head.replaceChildren(
      ...grid.columns.map(({ heading, kind }, n) =>
        h(
          "th",
          {
            scope: "col",
            class: NUMBERS.includes(kind) && "number",
            style: { width: `${widths[n]}rem` },
          },
          heading,
        ),
      ),
    );
    table.style.width = `${widths.reduce((sum, width) => sum + width)}rem`;
    body.replaceChildren();
  }
  table.setAttribute("aria-label", grid.name);
  table.setAttribute("aria-rowcount", height() + 1);
  const inside = ([row, column]) => [
    Math.min(row, height() - 1),
    Math.min(column, grid.columns.length - 1),
  ];
  [at, corner] = [inside(at), inside(corner)];
  paint();
}

// Keep the rows that stay in sight, and change only the cells that differ.
function paint() {
  if (!grid) return;
  const first = Math.max(Math.floor(frame.scrollTop / ROW_PIXELS) - SPARE_ROWS, 0);
  const last = Math.min(first + Math.ceil(innerHeight / ROW_PIXELS) + 2 * SPARE_ROWS, height());
  if (editor && (at[0] < first || at[0] >= last)) commit();
  for (const old of [...body.rows]) if (old.row < first || old.row >= last) old.remove();
  const [rows, columns] = [span(0), span(1)];
  for (let row = first; row < last; row += 1) {
    if (body.rows[row - first]?.row !== row)
      body.insertBefore(newRow(row), body.rows[row - first] ?? null);
    for (const cell of body.rows[row - first].cells)
      paintCell(cell, row, cell.cellIndex, rows.includes(row) && columns.includes(cell.cellIndex));
  }
  table.style.margin = `${first * ROW_PIXELS}px 0 ${(height() - last) * ROW_PIXELS}px`;
  if (at[0] >= first && at[0] < last)
    table.setAttribute("aria-activedescendant", `cell-${at[0]}-${at[1]}`);
  else table.removeAttribute("aria-activedescendant");
  const fault = [...typed].find(([, { reason }]) => reason);
  const text = fault ? `Not saved. ${where(fault[0])}: ${fault[1].reason}` : "";
  if (message.textContent !== text) message.textContent = text;
}

function where(key) {
  const [row, column] = key.split(",").map(Number);
  return `Row ${row + 1}, ${grid.columns[column]?.heading}`;
}

function newRow(row) {
  const cells = grid.columns.map((_, column) => h("td", { id: `cell-${row}-${column}` }));
  return Object.assign(h("tr", { "aria-rowindex": row + 2 }, cells), { row });
}

function paintCell(cell, row, column, isSelected) {
  const isFaulty = Boolean(typed.get(`${row},${column}`)?.reason);
  const look = [
    NUMBERS.includes(grid.columns[column].kind) && "number",
    isFixed(column) && "fixed",
    isSelected && "selected",
    row === at[0] && column === at[1] && "active",
    isFaulty && "faulty",
    row === grid.rows.length && column === 0 && "new",
  ]
    .filter(Boolean)
    .join(" ");
  if (cell.className !== look) {
    cell.className = look;
    cell.ariaSelected = isSelected ? "true" : null;
    cell.ariaInvalid = isFaulty ? "true" : null;
  }
  if (!cell.contains(editor) && cell.textContent !== textAt(row, column))
    cell.textContent = textAt(row, column);
}

function moveTo(row, column, isExtending) {
  at = [
    Math.max(Math.min(row, height() - 1), 0),
    Math.max(Math.min(column, grid.columns.length - 1), 0),
  ];
  if (!isExtending) corner = at;
  const top = at[0] * ROW_PIXELS;
  frame.scrollTop = Math.max(
    Math.min(frame.scrollTop, top),
    top + 2 * ROW_PIXELS + 2 - frame.clientHeight,
  );
  paint();
  document
    .getElementById(`cell-${at[0]}-${at[1]}`)
    ?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// Send a change. If the server has a question about it, ask the user, and send it again.
async function enter(action, values, handling = {}) {
  const answers = {};
  for (;;) {
    let asked;
    const onRefusal = (error) => {
      if (error.question) asked = error;
      else if (handling.onRefusal) handling.onRefusal(error);
      else warn(error.message);
    };
    const isSaved = await act(
      action,
      { grid: grid.name, ...values, answers },
      { ...handling, onRefusal },
    );
    if (!asked) return isSaved;
    commit();
    const answer = await inquire(asked.message, asked.question.answers);
    if (answer === undefined) return false;
    answers[asked.question.about] = answer;
  }
}

export async function insertRow() {
  const [row] = span(0);
  if (await enter("insert_row", { row })) moveTo(row, 0);
  table.focus({ preventScroll: true });
}

export function moveRows(step) {
  const rows = span(0).filter((row) => row < grid.rows.length);
  if (!rows.length || rows[0] + step < 0 || rows.at(-1) + step >= grid.rows.length) return;
  corner = [corner[0] + step, corner[1]];
  moveTo(at[0] + step, at[1], true);
  act("move_rows", { grid: grid.name, rows, to: rows[0] + step });
}

function send(cells) {
  const changed = cells.filter(
    ([row, column, text]) =>
      !(column < grid.columns.length && isFixed(column)) &&
      (typed.has(`${row},${column}`) || text !== textAt(row, column)),
  );
  if (!changed.length) return;
  const forget = () => {
    for (const [row, column] of changed) typed.delete(`${row},${column}`);
  };
  for (const [row, column, text] of changed) typed.set(`${row},${column}`, { text });
  // The user may type on in a new row before the server has answered for the one above.
  if (grid.grows && changed.some(([row, , text]) => text && row === grid.rows.length))
    grid.rows.push([]);
  const onRefusal = ({ cell, message: reason }) => {
    const text = cell && typed.get(String(cell))?.text;
    forget();
    if (!cell) return warn(reason);
    typed.set(String(cell), {
      text: text ?? "",
      reason: changed.length > 1 ? `${reason}. The rest of the block was not taken either` : reason,
    });
  };
  const onSuccess = () => {
    forget();
    say("Saved.");
  };
  enter("set_cells", { cells: changed }, { onSuccess, onRefusal }).then((isSaved) => {
    if (isSaved) return;
    for (const [key, { reason }] of typed) if (!reason) typed.delete(key);
    paint();
  });
  paint();
}

// With a first letter, the cell's text is replaced, and the arrow keys leave the cell.
function edit(letter) {
  const cell = document.getElementById(`cell-${at[0]}-${at[1]}`);
  if (editor || !cell || isFixed(at[1])) return;
  editor = h("input", {
    type: "text",
    value: letter ?? textAt(...at),
    "aria-label": where(String(at)),
    onblur: () => commit(),
  });
  editor.isFresh = letter !== undefined;
  cell.replaceChildren(editor);
  editor.focus();
  editor.setSelectionRange(editor.value.length, editor.value.length);
}

function commit(isKept = true) {
  if (!editor) return;
  const input = editor;
  editor = null;
  if (document.activeElement === input) table.focus({ preventScroll: true });
  input.parentNode?.replaceChildren();
  if (isKept) send([[...at, input.value]]);
  paint();
}

function onkeydown(event) {
  const { key, shiftKey } = event;
  const isCommand = event.ctrlKey || event.metaKey;
  const [far, page, back] = [
    isCommand ? 1e6 : 1,
    Math.floor(frame.clientHeight / ROW_PIXELS) - 1,
    shiftKey ? -1 : 1,
  ];
  const steps = {
    ArrowUp: [-far, 0],
    ArrowDown: [far, 0],
    ArrowLeft: [0, -far],
    ArrowRight: [0, far],
    PageUp: [-page, 0],
    PageDown: [page, 0],
    Home: [isCommand ? -1e6 : 0, -1e6],
    End: [isCommand ? 1e6 : 0, 1e6],
  };
  const step =
    steps[key] ??
    { Tab: [0, back], Enter: editor || shiftKey || tabStart !== null ? [back, 0] : null }[key];
  if (event.isComposing) return;
  if (key === "Escape") {
    if (!editor) typed.delete(String(at));
    commit(false);
    paint();
  } else if (event.altKey && grid.grows && !editor && /^Arrow(Up|Down)/.test(key))
    moveRows(step[0]);
  else if (step && (!editor || editor.isFresh || !steps[key])) {
    commit();
    // At the end of a row, Tab leaves the grid.
    if (key === "Tab" && !grid.columns[at[1] + back]) return;
    const column = key === "Enter" ? (tabStart ?? at[1]) : at[1] + step[1];
    tabStart = key === "Tab" ? (tabStart ?? at[1]) : null;
    moveTo(at[0] + step[0], column, shiftKey && Boolean(steps[key]));
  } else if (editor) return;
  else if (key === "Enter" || key === "F2") edit();
  else if (key === "Delete" || key === "Backspace")
    send(span(0).flatMap((row) => span(1).map((column) => [row, column, ""])));
  else if (isCommand && key === "a")
    [corner, at] = [
      [0, 0],
      [height() - 1, grid.columns.length - 1],
    ];
  else if (key.length === 1 && (!isCommand || event.altKey)) edit(key);
  else return;
  event.preventDefault();
  paint();
}

const placeOf = (cell) => [cell.parentNode.row, cell.cellIndex];

function onpointerdown(event) {
  const cell = event.target.closest("td");
  if (!cell || cell.contains(editor)) return;
  const wasActive = String(placeOf(cell)) === String(at);
  commit();
  tabStart = null;
  moveTo(...placeOf(cell), event.shiftKey);
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  listen(
    "pointerover",
    ({ target, pointerType }) =>
      pointerType === "mouse" &&
      body.contains(target) &&
      target.matches("td") &&
      moveTo(...placeOf(target), true),
  );
  listen("pointercancel", () => listening.abort());
  listen("pointerup", () => listening.abort());
  // A finger has no double click, so a second tap edits.
  if (wasActive && event.pointerType !== "mouse")
    cell.addEventListener("click", () => edit(), { once: true });
}

// Spreadsheets put quotes around a cell that holds a tab, a line break or a quote.
function parseBlock(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text
    .replace(/\r?\n$/, "")
    .matchAll(/(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r?\n|\r|$)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

addEventListener("paste", (event) => {
  const block = parseBlock(event.clipboardData.getData("text"));
  const isOneCell = block.length === 1 && block[0].length === 1;
  if (!table.contains(document.activeElement) || (editor && isOneCell)) return;
  event.preventDefault();
  commit(false);
  // One cell fills the whole selection.
  if (isOneCell)
    return send(span(0).flatMap((row) => span(1).map((column) => [row, column, block[0][0]])));
  const onRefusal = ({ cell, message: reason }) =>
    warn(`${cell ? `${where(String(cell))}: ` : ""}${reason}. Nothing of the block was taken.`);
  enter(
    "paste",
    { block, at: [span(0)[0], span(1)[0]] },
    { onRefusal, onSuccess: () => typed.clear() },
  );
});

addEventListener("copy", (event) => {
  if (document.activeElement !== table) return;
  event.preventDefault();
  const quote = (text) => (/["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  event.clipboardData.setData(
    "text/plain",
    span(0)
      .map((row) =>
        span(1)
          .map((column) => quote(textAt(row, column)))
          .join("\t"),
      )
      .join("\n"),
  );
});

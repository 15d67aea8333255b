// A file that was not read, as its grid: the user marks the table, and picks each column's role.

import { act } from "./api.js";
import { button, choice, field, h, scrolling, unseen } from "./dom.js";

// What is marked so far. It outlasts a reading that fails.
let marked = {};

export function marking({ name, preview }, roles) {
  if (!preview) return null;
  const { sheets, sheet, letters, rows, isCut } = preview;
  if (marked.of !== `${name} ${sheet}`) marked = { of: `${name} ${sheet}`, area: "", roles: {} };
  const head = letters.map((letter) =>
    h(
      "th",
      { scope: "col" },
      choice(
        letter,
        `mark-${letter}`,
        [["", "–"], ...roles],
        marked.roles[letter] ?? "",
        (role) => {
          if (role) marked.roles[letter] = role;
          else delete marked.roles[letter];
        },
      ),
    ),
  );
  const body = h(
    "tbody",
    {},
    rows.map(([label, ...cells]) =>
      h(
        "tr",
        {},
        h("th", { scope: "row" }, label),
        cells.map((text) => h("td", {}, text)),
      ),
    ),
  );
  const paint = () => {
    const [, left, top, right, bottom] =
      /^([A-Z]+)(\d+):([A-Z]+)(\d*)$/.exec(marked.area.toUpperCase()) ?? [];
    const [first, last] = [left, right].map((letter) => letters.indexOf(letter) + 1 || Infinity);
    for (const cell of body.querySelectorAll("td")) {
      const row = Number(cell.parentNode.firstChild.textContent);
      const isInside =
        row >= top &&
        row <= (bottom || Infinity) &&
        cell.cellIndex >= first &&
        cell.cellIndex <= last;
      cell.className = isInside ? (row === Number(top) ? "marked heading" : "marked") : "";
    }
  };
  let corner;
  const stretchTo = (cell) => {
    const ends = (place) => [place(corner), place(cell)].sort((a, b) => a - b);
    const [left, right] = ends((own) => own.cellIndex - 1);
    const [top, bottom] = ends((own) => own.parentNode.sectionRowIndex);
    // A table that reaches the preview's end goes on to the sheet's.
    const end = isCut && bottom === rows.length - 1 ? "" : rows[bottom][0];
    marked.area = `${letters[left]}${rows[top][0]}:${letters[right]}${end}`;
    document.getElementById("mark-area").value = marked.area;
    paint();
  };
  body.addEventListener("pointerdown", ({ target, shiftKey }) => {
    if (!target.matches("td")) return;
    if (!(shiftKey && corner)) corner = target;
    stretchTo(target);
  });
  body.addEventListener(
    "pointerover",
    ({ target, buttons }) => buttons && corner && target.matches("td") && stretchTo(target),
  );
  paint();
  const typed = (text) => {
    marked.area = text;
    paint();
  };
  const read = () => act("mark_table", { sheet, area: marked.area, roles: marked.roles });
  const showSheet = (value) => act("set_reading", { name: "sheet", value });
  return h(
    "div",
    { id: "marking" },
    h(
      "p",
      {},
      "Drag over the table, from its headings to its last row. Then say what its columns hold, or leave that to be worked out.",
    ),
    h(
      "div",
      { class: "row ends" },
      sheets.length > 1 &&
        choice(
          "Sheet",
          "mark-sheet",
          sheets.map((own) => [own, own]),
          sheet,
          showSheet,
        ),
      h(
        "div",
        { class: "narrow" },
        field("Cells of the table", "mark-area", marked.area, typed, "A5:H60"),
      ),
      button("Read this table", "mark-read", read, { class: "main" }),
    ),
    scrolling(
      "The file's cells",
      h(
        "table",
        { class: "cells" },
        h("thead", {}, h("tr", {}, h("th", { scope: "col" }, unseen("Row")), head)),
        body,
      ),
    ),
  );
}

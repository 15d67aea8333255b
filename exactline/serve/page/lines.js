// Under Lines: the library.

import { act, actOn, download, upload } from "./api.js";
import {
  button,
  counted,
  draw,
  field,
  fileField,
  folding,
  h,
  panel,
  say,
  table,
  unseen,
} from "./dom.js";

// The id of the line whose name is a field, and the state that is drawn.
let renaming;
let latest;

export function lines(state) {
  const { lines: kept, deleted, restored } = state;
  if (!kept) return [];
  const action = (text, { id, name }, onclick, attributes) =>
    button([text, unseen(` ${name}`)], `${text}-${id}`.replaceAll(" ", "-"), onclick, attributes);
  const open = (line, place) => () => act("open_line", { line: line.id }, { place });
  const remove = async (line) => {
    await act("delete_line", { line: line.id });
    document.getElementById("deleted").open = true;
    document.getElementById(`Bring-back-${line.id}`).focus();
  };
  const title = (line) => {
    if (line.id !== renaming)
      return button(line.name, `line-${line.id}`, open(line, "plan"), { class: "link" });
    const rename = async (name) => {
      if (!(await actOn("line-name", name, "rename_line", { line: line.id, name }))) return;
      renaming = undefined;
      redraw(`line-${line.id}`);
    };
    return field("New name", "line-name", line.name, rename);
  };
  const redraw = (id) => {
    draw("lines", () => lines(latest));
    document.getElementById(id)?.focus();
  };
  latest = state;
  const row = (line) => [
    title(line),
    line.about,
    line.scenarios.join(", "),
    line.changed.slice(0, 16).replace("T", " "),
    h(
      "div",
      { class: "row" },
      line.has_plan_of_today && action("Today", line, open(line, "today"), { class: "main" }),
      action("Rename", line, () => {
        renaming = renaming === line.id ? undefined : line.id;
        redraw("line-name");
      }),
      action("Copy", line, () => act("copy_line", { line: line.id })),
      action("Export", line, () =>
        download("workspace.json", `${line.name}.json`, { line: line.id }),
      ),
      action("Delete", line, () => remove(line)),
    ),
  ];
  const gone = deleted.map((line) => [
    line.name,
    line.about,
    action("Bring back", line, () => act("undelete_line", { line: line.id })),
  ]);
  const outcome =
    restored &&
    (restored.length ? `Restored: ${restored.join(", ")}.` : "The library already has all of it.");
  if (outcome) say(outcome);
  return [
    kept.length > 0 &&
      panel(
        "Your lines",
        table(
          counted(kept.length, "line"),
          ["Line", "Size", "Scenarios", "Last change", unseen("Actions")],
          kept.map(row),
        ),
      ),
    gone.length > 0 &&
      folding(
        "deleted",
        "Deleted lines",
        false,
        table("They stay in the library", ["Line", "Size", unseen("Action")], gone),
      ),
    panel(
      "Backup",
      h(
        "div",
        { class: "row" },
        button("Back up all lines", "backup", () =>
          download("library.sqlite", `exactline-${new Date().toISOString().slice(0, 10)}.sqlite`),
        ),
        fileField("Restore a backup", "file-backup", (file) => upload("backup", file.name, file)),
        h("p", { class: "hint" }, "Restoring overwrites nothing."),
      ),
      outcome && h("p", { id: "restored" }, outcome),
    ),
  ];
}

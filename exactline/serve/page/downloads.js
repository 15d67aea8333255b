// The menus that print a scenario's plan and save it as a file.

import { download } from "./api.js";
import { button, h, menu, printLink } from "./dom.js";

const PLAN_FILES = {
  xlsx: "Plan for Excel",
  csv: "Plan as CSV",
  html: "Report as a web page",
  json: "Plan as JSON",
  png: "Chart as a picture (PNG)",
  svg: "Chart as a drawing (SVG)",
};
const ADVICE_FILES = {
  xlsx: "Advice for Excel",
  csv: "Advice as CSV",
  html: "Advice as a web page",
  json: "Advice as JSON",
};

export function downloads({ advice, plan, name }) {
  const files = (stem, titles) =>
    Object.entries(titles).map(([suffix, title]) =>
      button(title, `get-${stem}-${suffix}`, () =>
        download(`${stem}.${suffix}`, `${name} ${stem}.${suffix}`),
      ),
    );
  return [
    plan &&
      menu(
        "print",
        "Print",
        plan.stations && printLink("Board for the wall", "board.html"),
        !plan.operations && printLink("Cards for the stations", "cards.html"),
        printLink("Whole report", "plan.html"),
      ),
    menu(
      "download",
      "Download",
      plan && [files("plan", PLAN_FILES), h("hr")],
      advice && [files("advice", ADVICE_FILES), h("hr")],
      button("Save workspace", "save", () => download("workspace.json", `${name}.json`)),
    ),
  ];
}

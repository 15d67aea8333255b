// Building elements. Text only ever goes in as text nodes, so it is never read as markup.

import { address, refused } from "./api.js";

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style")
      for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const entry of Object.entries(attributes)) element.setAttribute(...entry);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

// A button that is off stays focusable, so that the keyboard does not lose its place.
export function button(text, id, onclick, { off = false, ...attributes } = {}) {
  return h(
    "button",
    { id, "aria-disabled": off && "true", onclick: () => off || onclick(), ...attributes },
    text,
  );
}

// A field whose text was refused keeps that text, with the reason under it.
export function field(label, id, value, onchange, placeholder) {
  const fault = refused.get(id);
  const marks = fault ? { "aria-invalid": "true", "aria-describedby": `${id}-fault` } : {};
  const input = h("input", {
    type: "text",
    id,
    value: fault?.text ?? value,
    placeholder,
    onchange: () => onchange(input.value.trim()),
    ...marks,
  });
  return h(
    "div",
    { class: fault && "faulty" },
    h("label", {}, label, input),
    fault && h("p", { id: `${id}-fault`, class: "wrong", role: "alert" }, fault.reason),
  );
}

// The browser's own control is hidden behind a label that looks like a button.
export function fileField(label, id, take) {
  const onchange = ({ target }) => {
    if (target.files[0]) take(target.files[0]);
    target.value = "";
  };
  return h("label", { class: "button file" }, label, h("input", { type: "file", id, onchange }));
}

// A button that opens a list of further buttons and links.
export function menu(id, title, ...content) {
  const isOpen = Boolean(document.getElementById(id)?.open);
  return h(
    "details",
    { id, class: "menu", open: isOpen },
    h("summary", { id: `${id}-title`, class: "button" }, title),
    h("div", {}, content),
  );
}

function closeMenus(except) {
  for (const own of document.querySelectorAll(".menu[open]")) if (own !== except) own.open = false;
}
addEventListener("click", ({ target }) => closeMenus(target.closest("summary")?.parentNode));
addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());

// Ask a question in a dialog. This gives the value of the answer, or undefined if there is none.
export function inquire(question, answers) {
  return new Promise((resolve) => {
    const dialog = h("dialog", { id: "question", "aria-labelledby": "question-title" });
    const answer = (value) => () => {
      resolve(value);
      dialog.close();
    };
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(undefined);
    });
    dialog.append(
      h("h2", { id: "question-title" }, question),
      h(
        "div",
        { class: "answers" },
        answers.map(({ text, value }, n) => button(text, `answer-${n}`, answer(value))),
      ),
      button("Cancel", "no-answer", answer(undefined), { class: "link" }),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}

// A bar of some parts, each a share of its width with a class.
export const meter = (...parts) =>
  h(
    "span",
    { class: "meter", "aria-hidden": "true" },
    parts.map(([share, kind]) => h("i", { class: kind, style: { width: `${100 * share}%` } })),
  );

// A page to print opens in a window of its own.
export const printLink = (text, name, attributes = {}) =>
  h(
    "a",
    {
      class: "button",
      id: `open-${name}`,
      href: address(`/output/${name}`),
      target: "_blank",
      // After a restart of the server, the token is another.
      onclick: ({ currentTarget }) => {
        currentTarget.href = address(`/output/${name}`);
      },
      ...attributes,
    },
    text,
  );

export const unusedNote = ({ unused }) =>
  unused?.length > 0 && h("p", { id: "unused" }, `Not used from the file: ${unused.join("; ")}.`);
export const unseen = (text) => h("span", { class: "unseen" }, text);
export const list = (items, attributes = {}) =>
  h(
    "ul",
    attributes,
    items.map((text) => h("li", {}, text)),
  );
// The figures that `alarms` names are bad news.
export const figures = (found, alarms = []) =>
  h(
    "dl",
    { class: "figures" },
    Object.entries(found).map(([name, value]) =>
      h(
        "div",
        { class: alarms.includes(name) && "alarm" },
        h("dt", {}, name),
        h("dd", {}, value, value.endsWith("to spare") && h("small", {}, " if times never vary")),
      ),
    ),
  );

export function tick(label, id, checked, onchange) {
  const input = h("input", {
    type: "checkbox",
    id,
    checked: Boolean(checked),
    onchange: () => onchange(input.checked),
  });
  return h("label", { class: "tick" }, input, label);
}

// Choices are pairs of a value and its text.
export function choice(label, id, choices, value, onchange = () => {}) {
  const options = choices.map(([own, text]) =>
    h("option", { value: own, selected: own === value }, text),
  );
  const select = h("select", { id, onchange: () => onchange(select.value) }, options);
  return h("label", {}, label, select);
}

export function table(caption, header, rows) {
  const body = rows.map(([first, ...rest]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td", {}, cell)),
    ),
  );
  const head = h(
    "tr",
    {},
    header.map((cell) => h("th", { scope: "col" }, cell)),
  );
  return scrolling(
    caption,
    h("table", {}, h("caption", {}, caption), h("thead", {}, head), h("tbody", {}, body)),
  );
}

export function scrolling(label, content) {
  return h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, content);
}

export function panel(title, ...content) {
  return h("section", { class: "panel", "aria-label": title }, h("h2", {}, title), content);
}

// A panel that folds. It keeps its state when it is drawn again.
export function folding(id, title, open, ...content) {
  const isOpen = document.getElementById(id)?.open ?? open;
  return h(
    "details",
    { id, class: "panel", open: isOpen },
    h("summary", { id: `${id}-title` }, h("h2", {}, title)),
    content,
  );
}

let isDrawing = false;
addEventListener("change", (event) => isDrawing && event.stopPropagation(), true);

// A browser sends no change for text that a script has put in, so that is done on leaving.
function keepTyping(input, text) {
  input.value = text;
  const leave = () =>
    !isDrawing && input.value === text && input.dispatchEvent(new Event("change"));
  input.addEventListener("blur", leave, { once: true });
  input.addEventListener("keydown", (event) => event.key === "Enter" && leave());
}

// Replace a part of the page, and keep the focus, and whatever is being typed there.
export function draw(id, content) {
  const part = document.getElementById(id);
  const active = part.contains(document.activeElement) ? document.activeElement : null;
  const isTyping = active?.type === "text" && active.value !== active.defaultValue;
  // Taking a field away while it is being typed in would send what it has so far.
  isDrawing = true;
  part.replaceChildren(...h("div", {}, content()).childNodes);
  isDrawing = false;
  const again = active?.id && document.getElementById(active.id);
  if (!again) return;
  again.focus({ preventScroll: true });
  if (active.type === "text") {
    if (isTyping && again.value !== active.value) keepTyping(again, active.value);
    again.setSelectionRange(active.selectionStart, active.selectionEnd);
  }
}

// About three digits, which is what a stopwatch gives.
export const number = (value) =>
  value == null
    ? "–"
    : String(Number(Math.abs(value) >= 10 ? value.toFixed(1) : value.toPrecision(3)));
export const duration = (value, unit) =>
  unit && value != null ? `${number(value)} ${unit}` : number(value);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const say = (text) => {
  document.getElementById("spoken").textContent = text;
};

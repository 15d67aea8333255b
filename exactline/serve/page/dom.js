// Building elements. Text only ever goes in as text nodes, so it is never read as markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

// A button that is off stays focusable, so that the keyboard does not lose its place.
export function button(text, id, onclick, { off = false, ...attributes } = {}) {
  return h("button", { id, "aria-disabled": off && "true", onclick: () => off || onclick(), ...attributes }, text);
}

export function field(label, id, value, onchange, placeholder) {
  const input = h("input", { type: "text", id, value, placeholder, onchange: () => onchange(input.value.trim()) });
  return h("label", {}, label, input);
}

export function tick(label, id, checked, onchange) {
  const input = h("input", { type: "checkbox", id, checked: Boolean(checked), onchange: () => onchange(input.checked) });
  return h("label", { class: "tick" }, input, label);
}

// Choices are pairs of a value and its text.
export function choice(label, id, choices, value, onchange = () => {}) {
  const options = choices.map(([own, text]) => h("option", { value: own, selected: own === value }, text));
  const select = h("select", { id, onchange: () => onchange(select.value) }, options);
  return h("label", {}, label, select);
}

export function table(caption, header, rows) {
  const body = rows.map(([first, ...rest]) => h("tr", {}, h("th", { scope: "row" }, first), rest.map((cell) => h("td", {}, cell))));
  const head = h("tr", {}, header.map((cell) => h("th", { scope: "col" }, cell)));
  return scrolling(caption, h("table", {}, h("caption", {}, caption), h("thead", {}, head), h("tbody", {}, body)));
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
  return h("details", { id, class: "panel", open: isOpen }, h("summary", { id: `${id}-title` }, h("h2", {}, title)), content);
}

// Replace a part of the page, and keep the focus, and whatever is being typed there.
export function draw(id, content) {
  const part = document.getElementById(id);
  const active = part.contains(document.activeElement) ? document.activeElement : null;
  part.replaceChildren(...h("div", {}, content()).childNodes);
  const again = active?.id && document.getElementById(active.id);
  if (!again) return;
  again.focus({ preventScroll: true });
  if (active.type === "text") {
    again.value = active.value;
    again.setSelectionRange(active.selectionStart, active.selectionEnd);
  }
}

export const number = (value) => (value == null ? "–" : String(Math.round(value * 1000) / 1000));
export const duration = (value, unit) => (unit && value != null ? `${number(value)} ${unit}` : number(value));
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const say = (text) => { document.getElementById("spoken").textContent = text; };

// A loop or a U as it stands on the floor, with the laps on which each station has work.

import { h, svg } from "./dom.js";

// The drawing's measures, in pixels.
const STEP = 104;
const MARGIN = 44;
const RADIUS = 13;
const LONGEST_NAME = 14;

const short = (text) => (text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME - 1)}…` : text);
const lapsOf = ({ tasks, laps }) =>
  [...new Set(tasks.map((task) => laps?.[task] ?? 1))].sort((a, b) => a - b);
const arrow = (x, y, way) =>
  svg("path", { class: "tip", d: `M${x - 5 * way},${y - 6}l${10 * way},6l${-10 * way},6z` });
const text = (x, y, words, kind = "") => svg("text", { x, y, class: kind }, words);

export function route({ stations, u_line: isU, lapCount }) {
  if (!isU && lapCount < 2) return null;
  const used = stations.slice(0, stations.findLastIndex(({ tasks }) => tasks.length) + 1);
  const { width, height, parts } = isU ? uLine(used) : loop(used, lapCount);
  const label = isU
    ? "A U-line: a unit passes the stations in order, and comes back past them in reverse."
    : `A loop: a unit passes the stations in order, ${lapCount} times.`;
  return h(
    "div",
    { class: "route scroll", tabindex: 0, role: "group", "aria-label": "The layout" },
    svg("svg", { width, height, role: "img", "aria-label": label }, parts),
  );
}

const disc = (x, y, n) => [
  svg("circle", { cx: x, cy: y, r: RADIUS }),
  text(x, y + 4, String(n + 1), "number"),
];

// Half of the stations stand along the way out, and the rest along the way back.
function loop(stations, laps) {
  const across = Math.ceil(stations.length / 2);
  const [top, bottom, right] = [50, 100, MARGIN + across * STEP];
  const post = (station, n) => {
    const isTop = n < across;
    const x = MARGIN + STEP * ((isTop ? n : 2 * across - 1 - n) + 0.5);
    const [y, way] = isTop ? [top, 1] : [bottom, -1];
    const own = lapsOf(station);
    const words = own.length ? `lap${own.length > 1 ? "s" : ""} ${own.join(", ")}` : "idle";
    return [
      arrow(x + (way * STEP) / 2, y, way),
      disc(x, y, n),
      text(x, isTop ? y - 34 : y + 28, short(station.workers.join(", ")), "name"),
      text(x, isTop ? y - 19 : y + 43, short(words)),
    ];
  };
  const track = svg("rect", {
    class: "track",
    x: MARGIN - 25,
    y: top,
    width: right - MARGIN + 50,
    height: bottom - top,
    rx: 25,
  });
  const middle = text((MARGIN + right) / 2, (top + bottom) / 2 + 4, `${laps} laps`, "name");
  return { width: right + MARGIN, height: 150, parts: [track, middle, stations.map(post)] };
}

// Each worker stands between the two legs, and reaches those that they have work on.
function uLine(stations) {
  const [top, bottom, right] = [16, 104, MARGIN + stations.length * STEP];
  const middle = (top + bottom) / 2;
  const post = (station, n) => {
    const x = MARGIN + STEP * n + RADIUS + 6;
    const reach = (lap) =>
      svg("path", { class: "reach", d: `M${x},${middle}V${lap > 1 ? bottom : top}` });
    return [
      arrow(x + STEP / 2, top, 1),
      arrow(x + STEP / 2, bottom, -1),
      lapsOf(station).map(reach),
      disc(x, middle, n),
      text(
        x + RADIUS + 4,
        middle + 4,
        short(station.workers.join(", ")).slice(0, 10),
        "name beside",
      ),
    ];
  };
  const track = svg("path", {
    class: "track",
    d: `M${MARGIN - 10},${top}H${right - 20}a44,44 0 0 1 0,88H${MARGIN - 10}`,
  });
  const ends = [text(16, top + 4, "in"), text(16, bottom + 4, "out")];
  return { width: right + MARGIN, height: 120, parts: [track, ends, stations.map(post)] };
}

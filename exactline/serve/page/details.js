// What goes with some plans: a rotation's day, and a shop's operations.

import { address } from "./api.js";
import { duration, h, number, table } from "./dom.js";

function picture(alt, { running, version }) {
  return (
    !running &&
    h("img", {
      src: address("/output/plan.svg", { version }),
      alt: `${alt} The table has the same data.`,
    })
  );
}

export function rotation({ periods }, state) {
  const workers = [
    ...new Set(periods.flatMap((period) => period.stations.flatMap((s) => s.workers))),
  ];
  const post = (worker, { stations }) => {
    const n = stations.findIndex((s) => s.workers.includes(worker));
    return stations[n]?.tasks.length
      ? [h("b", {}, `Station ${n + 1}: `), stations[n].tasks.join(", ")]
      : "idle";
  };
  const header = [
    "Worker",
    ...periods.map(
      (period, n) => `Period ${n + 1} (${duration(period.cycle_time, state.line.unit)})`,
    ),
  ];
  const rows = workers.map((worker) => [worker, ...periods.map((period) => post(worker, period))]);
  return [table("Each worker's day", header, rows), picture("Who gets to do which task.", state)];
}

export function schedule({ operations }, state) {
  const rows = operations
    .slice(0, 2000)
    .map((o) => [o.job, o.stage, o.machine, number(o.start), number(o.end), number(o.leave)]);
  const caption = `Operations: ${rows.length} of ${operations.length}`;
  return [
    picture("The Gantt chart.", state),
    table(caption, ["Job", "Stage", "Machine", "Start", "End", "Leaves"], rows),
  ];
}

// The moving state: a dot with a trail on each line that has a clock. Of a run that is carried on,
// the line is what has been played so far.
import { between, carry, locate } from "../carry.js";
import { clock } from "../clock.js";
import { state } from "../state.js";

const TRAIL = 0.035; // of the run's duration
const KEYS = ["x", "y", "z"];

export class Runners {
  constructor() {
    this.pasts = [];
    this.key = "";
  }

  /** Marks, in the figure's own coordinates, for this moment. */
  marks({ marks, carried, traces, follow, kind }) {
    const lines = marks.filter((mark) => mark.clock);
    if (!carry.on) return clock.seconds > 0 ? lines.flatMap(replayed) : [];
    const now = carry.now();
    if (!now) return [];
    if (this.key !== `${carry.epoch} ${kind}`) [this.pasts, this.key] = [[], `${carry.epoch} ${kind}`];
    if (traces) {
      const [x, y] = [Number(state.values[follow[0]]), now.height];
      return this.extended({ x: [x, x], y: [y, y], clock: [0, 1e-9], color: "accent", width: 1.6 }, 0, now, 3);
    }
    return carried ? lines.flatMap((line, index) => this.extended(line, index, now)) : [];
  }

  extended(line, index, { time, total, duration }, spans = 1) {
    const past = (this.pasts[index] ??= { t: [], x: [], y: [], z: [] });
    const [since, at] = [past.t.at(-1) ?? -Infinity, locate(line.clock, time)];
    const push = (when, place) => {
      past.t.push(when);
      for (const key of KEYS) past[key].push(line[key] && between(line[key], place));
    };
    for (let i = Math.ceil(locate(line.clock, since - total + time)); i < at; i++) {
      if (total - time + line.clock[i] > since) push(total - time + line.clock[i], i);
    }
    if (total > since) push(total, at);
    const old = past.t.findIndex((when) => when >= total - spans * duration);
    for (const values of Object.values(past)) values.splice(0, old);
    const x = line.x === line.clock ? past.t.map((when) => when - total) : past.x;
    const path = { ...line, type: "line", dash: "solid", opacity: 0.8, arrows: false, x, y: past.y, z: past.z };
    return [path, ...dot(path, x.length - 1)];
  }
}

function replayed(line) {
  const even = typeof line.clock === "number";
  const duration = even ? line.clock : line.clock.at(-1);
  const place = (time) => (even ? (Math.max(time, 0) / duration) * (line.x.length - 1) : locate(line.clock, time));
  const time = clock.timeIn(duration);
  const [from, to] = [place(time - TRAIL * duration), place(time)];
  if (!line.width) return dot(line, Math.round(to));
  const cut = (values, start) => values && [between(values, start), ...values.subarray(Math.ceil(start), Math.ceil(to)), between(values, to)];
  // Overlapping pieces, so that the trail fades towards its end.
  const trail = [0, 0.4, 0.75].map((share) => ({
    ...line,
    ...Object.fromEntries(KEYS.map((key) => [key, cut(line[key], from + share * (to - from))])),
    width: line.width + 1 + 2 * share,
    opacity: 0.45,
    dash: "solid",
  }));
  return [...trail, ...dot(line, to)];
}

function dot(line, at) {
  const place = Object.fromEntries(KEYS.map((key) => [key, line[key] && [between(line[key], at)]]));
  const mark = { type: "points", symbol: "filled", opacity: 1, ...place };
  return [{ ...mark, color: "paper", size: 14 }, { ...mark, color: line.color, size: 10 }];
}

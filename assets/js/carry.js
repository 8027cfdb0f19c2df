// Carrying a run on: when a parameter changes, the next run starts where this one has got to.
import { clock } from "./clock.js";
import { provide } from "./slots.js";
import { state } from "./state.js";

const VIEWS = ["tab", "view", "scale", "layer", "along", "x", "y", "across", "up", "depth", "shown", "height", "pins", "_hover", "_resume"];
let leg = null;

export const carry = {
  get on() {
    return state.values.carry === "1";
  },

  /** Counts the runs begun afresh, so that whoever keeps their past knows to drop it. */
  epoch: 0,

  /** The time within the leg on screen, and since the run began, in the model's units. */
  now() {
    if (!leg) return null;
    const [duration, pace] = [leg.times.at(-1), clock.pace(leg.times.at(-1))];
    const time = Math.min(Math.max(clock.seconds - leg.began, 0) * pace, duration);
    return { time, total: leg.began * pace + time, duration, height: between(leg.heights, locate(leg.times, time)) };
  },
};

export function bindCarry() {
  if (!("carry" in state.values)) return;
  const restart = () => {
    [leg, clock.seconds] = [null, 0];
    carry.epoch++;
    state.set({ _resume: "" });
  };
  const resume = () => {
    const [at, size] = [locate(leg.times, carry.now().time), leg.states.length / leg.times.length];
    const variables = Array.from({ length: size }, (_, i) => between(leg.states, at, size, i));
    // A variable that has underflowed to 0 would stay there for good.
    const alive = variables.map((value) => (value ? Number(value.toPrecision(7)) : 1e-37));
    state.set({ _resume: [Math.round(1000 * clock.seconds), ...alive].join(",") });
  };
  provide("leg", { show: (content) => (leg = content && { ...content, began: content.began / 1000 }) });
  state.subscribe((names) => {
    if (names.includes("carry") && carry.on && !clock.running) clock.toggle();
    if (["carry", "start", "duration"].some((name) => names.includes(name)) && (carry.on || leg)) restart();
    else if (leg && names.some((name) => !VIEWS.includes(name))) resume();
  });
  clock.subscribe(() => {
    const now = carry.now();
    const renewed = leg && Number(state.values._resume.split(",")[0]) / 1000 > leg.began;
    if (now && !renewed && now.time > 0.9 * now.duration) resume();
  });
}

/** Where `time` falls among rising `times`, as a fractional index. */
export function locate(times, time) {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = times[middle] <= time ? [middle, high] : [low, middle];
  }
  return low + Math.min(Math.max((time - times[low]) / (times[high] - times[low] || 1), 0), 1);
}

/** The value at a fractional row of `values`, which has `size` columns. */
export function between(values, at, size = 1, column = 0) {
  const [before, after] = [Math.floor(at), Math.ceil(at)].map((row) => values[row * size + column]);
  return before + (after - before) * (at % 1);
}

// Ranges, ticks and margins. The canvas and Plotly both use these, so their pictures coincide.
import { zoom } from "../theme.js";

const SUPERSCRIPTS = { "-": "⁻", 0: "⁰", 1: "¹", 2: "²", 3: "³", 4: "⁴", 5: "⁵", 6: "⁶", 7: "⁷", 8: "⁸", 9: "⁹" };

export const fontSize = () => 11.5 * zoom();

/** Lay two axes out in `width` × `height`. Their `low` and `high` are log10 on a log axis. */
export function layOut(specs, marks, width, height, equal, zoomed) {
  const em = fontSize();
  const [x, y] = ["x", "y"].map((key, i) => {
    const [low, high] = zoomed?.[i] ?? span(specs[i], marks, key);
    return { ...specs[i], low, high };
  });
  const longest = y.ticks ? Math.max(2, ...y.ticks.map(([, text]) => text.length)) : 4.4;
  const margin = {
    l: y.hidden ? 6 : Math.round(em * (Math.min(longest, 24) * 0.6 + (y.label ? 2.1 : 0.8))),
    b: x.hidden ? 6 : Math.round(em * (x.label ? 3 : 1.8)),
    r: x.hidden ? 6 : Math.round(em * 1.2),
    t: 6,
  };
  const [across, down] = [width - margin.l - margin.r, height - margin.t - margin.b];
  if (equal && !zoomed) {
    const unit = Math.max((x.high - x.low) / across, (y.high - y.low) / down);
    for (const [axis, pixels] of [[x, across], [y, down]]) {
      const middle = (axis.low + axis.high) / 2;
      [axis.low, axis.high] = [middle - (unit * pixels) / 2, middle + (unit * pixels) / 2];
    }
  }
  scale(x, margin.l, across, 6 * em);
  scale(y, height - margin.b, -down, 3.2 * em);
  return { x, y, margin, width, height };
}

export function span(spec, marks, key) {
  const measure = spec.log ? Math.log10 : (value) => value;
  const [from, to] = (spec.range ?? [null, null]).map((end) => (end === null ? null : measure(end)));
  if (from !== null && to !== null && from !== to) return [from, to];
  let [low, high, tight] = [Infinity, -Infinity, false];
  for (const mark of marks) {
    if (mark.type === "label") continue;
    tight ||= mark.type === "image";
    for (const value of mark.type === "image" ? edges(mark, key, spec.log) : mark[key]) {
      const at = measure(value);
      if (Number.isFinite(at)) [low, high] = [Math.min(low, at), Math.max(high, at)];
    }
  }
  if (low > high) [low, high] = [0, 1];
  [low, high] = [from ?? low, to ?? high];
  if (!(high - low > 1e-6 * Math.abs(high))) return [from ?? low - 0.5, Math.max(low, high) + 0.5];
  const pad = tight ? 0 : 0.05 * (high - low);
  return [from ?? low - pad, to ?? high + pad];
}

/** The outer edges of an image, half a cell beyond its first and last centre. */
export function edges(mark, key, log) {
  const [first, last] = Array.from(mark[key], (value) => (log ? Math.log10(value) : value));
  const cells = mark.shape[key === "x" ? 1 : 0];
  const half = cells > 1 ? (last - first) / (cells - 1) / 2 : 0.5;
  return [first - half, last + half].map((at) => (log ? 10 ** at : at));
}

function scale(axis, origin, pixels, gap) {
  const { low, high, log } = axis;
  const slope = pixels / (high - low);
  axis.pixel = (value) => origin + slope * ((log ? Math.log10(value) : value) - low);
  axis.value = (pixel) => (log ? 10 ** (low + (pixel - origin) / slope) : low + (pixel - origin) / slope);
  const [least, most] = [Math.min(low, high), Math.max(low, high)];
  const room = Math.max(2, Math.abs(pixels) / gap);
  const inside = ([at]) => Math.abs(axis.pixel(at) - origin - pixels / 2) <= Math.abs(pixels) / 2 + 0.5;
  axis.ticks = axis.hidden ? [] : (axis.ticks ?? (log ? logTicks : linearTicks)(least, most, room)).filter(inside);
}

function linearTicks(low, high, room) {
  const rough = (high - low) / room;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough * 0.8);
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + step * 1e-9 && ticks.length < 40; k++) {
    ticks.push([k * step, format(k * step, 8)]);
  }
  return ticks;
}

function logTicks(low, high, room) {
  if (high - low < 0.8) return linearTicks(10 ** low, 10 ** high, room);
  const stride = Math.max(1, Math.ceil((high - low) / room));
  const factors = (high - low) * 2.5 < room ? [1, 2, 5] : (high - low) < 2 ? [1, 3] : [1];
  const ticks = [];
  for (let power = Math.floor(low / stride) * stride; power <= high; power += stride) {
    for (const factor of factors) {
      const plain = factors.length > 1 || (low > -3.9 && high < 4.9);
      ticks.push([factor * 10 ** power, plain ? format(factor * 10 ** power) : `10${raised(power)}`]);
    }
  }
  return ticks;
}

const raised = (power) => [...String(power)].map((sign) => SUPERSCRIPTS[sign]).join("");

export function format(value, digits = 3) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size >= 1e4 && size < 1e6 && rounded % 1000 === 0) return `${format(rounded / 1000, digits)}k`;
  const far = size !== 0 && (size < 1e-3 || size >= 1e6);
  return (far ? rounded.toExponential().replace("+", "") : String(rounded)).replaceAll("-", "−");
}

// A slider's scale: where a value lies along it, and which values its notches have.
import { demo, recorded } from "../demo.js";
import { state } from "../state.js";

const NOTCHES = 250; // at most, so that a notch is about a pixel and a class shares its frames
const ZERO = 0.11; // of a logarithmic scale's length, added left of its floor for a true zero

/** The ends of the parameter's slider, and whether they are narrower than its limits. */
export function rangeOf(name) {
  const { low, high } = state.config.parameters[name];
  const text = state.values[`${name}_range`];
  const ends = text ? text.split(",").map(Number) : [low, high];
  return { low: ends[0], high: ends[1], zoomed: Boolean(text) };
}

/** Positions are values on a linear scale, and their logarithms on a logarithmic one. */
export class Scale {
  constructor(name) {
    const { track, whole } = state.config.parameters[name];
    const { low, high, zoomed } = rangeOf(name);
    Object.assign(this, { name, low, high, whole, log: track.floor !== null });
    if (this.log) {
      this.floor = zoomed && low > 0 ? low : Math.max(low, Math.min(track.floor, high / 10));
      const decades = Math.log10(high / this.floor);
      this.step = zoomed ? roundUp(decades / NOTCHES) : decades > 4 ? 0.05 : 0.02;
      this.min = Math.log10(this.floor) - (low === 0 ? ZERO * decades : 0);
      this.max = Math.log10(high);
    } else {
      [this.min, this.max] = [low, high];
      this.step = Math.max(roundUp((high - low) / NOTCHES), zoomed ? 0 : track.step, Number(whole));
    }
    /** Of an arrow key. */
    this.keyStep = this.log || zoomed || whole ? this.step : track.step || this.step;
  }

  position(text) {
    const value = Number(text);
    if (text === "" || (this.log && value <= 0)) return this.min;
    return this.clamp(this.log ? Math.log10(Math.max(value, this.floor)) : value);
  }

  share(text) {
    return (this.position(String(text)) - this.min) / (this.max - this.min);
  }

  clamp(position) {
    return Math.min(Math.max(position, this.min), this.max);
  }

  /** The value of the notch nearest to `position`, as text. */
  text(position, step = this.step) {
    const text = this.#rounded(position, step);
    return demo ? (recorded({ [this.name]: text })[this.name] ?? text) : text;
  }

  #rounded(position, step) {
    if (position <= this.min) return String(this.log && this.low > 0 ? this.floor : this.low);
    if (position >= this.max) return String(this.high);
    const notch = this.clamp(Math.round(position / step) * step);
    let value = Number(notch.toPrecision(13));
    if (this.log) {
      if (this.low === 0 && notch < Math.log10(this.floor) - 1e-9) return "0";
      const digits = Math.max(2, Math.ceil(0.6 - Math.log10(step))); // to tell neighbours apart
      value = Math.min(Math.max(Number((10 ** notch).toPrecision(digits)), this.floor), this.high);
    }
    return String(this.whole ? Math.round(value) : value);
  }
}

/** The next of 1, 2 and 5 times a power of ten. */
export function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((each) => each * power >= size * (1 - 1e-9));
}

/** The text of the slider's notch nearest to `value`. */
export function snap(name, value) {
  const scale = new Scale(name);
  return scale.text(scale.position(String(value)));
}

/** What a slider's ends may be set to. Those of a soft one are only where it begins. */
export function limitsOf(name) {
  const { low, high, soft, track } = state.config.parameters[name];
  return soft ? { low: track.floor === null ? -1e99 : low, high: 1e99 } : { low, high };
}

/** The changes that widen a soft slider to hold the value `text`, if it must be. */
export function holding(name, text, range = state.values[`${name}_range`]) {
  const { soft, ...usual } = state.config.parameters[name];
  const [[low, high], value] = [range ? range.split(",").map(Number) : [usual.low, usual.high], Number(text)];
  if (!soft || !(value < low || value > high)) return {};
  const grain = roundUp(Math.max(high - low, Math.abs(value)) / 10);
  const end = Number(((Math.round(value / grain) + (value < low ? -1 : 1)) * grain).toPrecision(13));
  return { [`${name}_range`]: [Math.min(low, end), Math.max(high, end)].join(",") };
}

/** The changes that narrow a slider to about `low`…`high`, and bring its value inside. */
export function zoomed(name, low, high, exact = false) {
  const limits = state.config.parameters[name];
  const [least, most] = [Math.min(low, high), Math.max(low, high)];
  const logarithmic = limits.track.floor !== null && most > 3 * least;
  const grain = Math.max(roundUp((most - least) / 50), Number(limits.whole));
  const tidy = (end) => Number(exact ? end : logarithmic ? end.toPrecision(2) : (Math.round(end / grain) * grain).toPrecision(13));
  const ends = [Math.max(tidy(least), limitsOf(name).low), Math.min(tidy(most), limitsOf(name).high)];
  if (!(ends[1] - ends[0] > 1e-8 * Math.max(...ends.map(Math.abs), 1e-200))) return {};
  const whole = ends[0] === limits.low && ends[1] === limits.high;
  const text = state.values[name];
  const value = text && String(Math.min(Math.max(Number(text), ends[0]), ends[1]));
  return { [`${name}_range`]: whole ? "" : ends.join(","), [name]: Number(value) === Number(text) ? text : value };
}

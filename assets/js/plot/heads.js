// Arrowheads along a line, spaced on the screen.
import { zoom } from "../theme.js";

const APART = 110; // pixels along the line
const CLEAR = 26; // from every other head, so that a line which goes round again gets no more
const MOST = 60;

/** A mark of points with `angles`, in degrees clockwise from up. */
export function heads(line, { x, y }) {
  const found = { x: [], y: [], angles: [], pixels: [] };
  const [apart, clear] = [APART * zoom(), CLEAR * zoom()];
  let left = apart / 2.5;
  for (let i = 1; i < line.x.length && found.x.length < MOST; i++) {
    const [from, to] = [i - 1, i].map((k) => [x.pixel(line.x[k]), y.pixel(line.y[k])]);
    const [across, down] = [to[0] - from[0], to[1] - from[1]];
    const length = Math.hypot(across, down);
    left = Number.isFinite(length) ? left - length : apart / 2.5;
    if (left > 0) continue;
    const at = [to[0] + (across * left) / length, to[1] + (down * left) / length];
    left = apart;
    if (found.pixels.some((other) => Math.hypot(at[0] - other[0], at[1] - other[1]) < clear)) continue;
    found.pixels.push(at);
    found.x.push(x.value(at[0]));
    found.y.push(y.value(at[1]));
    found.angles.push((Math.atan2(across, -down) * 180) / Math.PI);
  }
  const faint = line.width > 0 && line.width < 1;
  return { ...found, type: "points", symbol: "head", size: faint ? 7 : 10, color: line.color, opacity: faint ? line.opacity : 1, silent: true };
}

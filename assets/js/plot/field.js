// A direction field, as arrows of one length on the screen.
import { zoom } from "../theme.js";

const HALF = 6; // pixels
const BARB = 3.6;

/** A line mark, broken between the strokes. */
export function arrowsOf(field, { x, y }) {
  const [xs, ys] = [[], []];
  for (let i = 0; i < field.x.length; i++) {
    const [across, down] = [x.pixel(field.x[i]), y.pixel(field.y[i])];
    const angle = Math.atan2(y.pixel(field.y[i] + field.up[i]) - down, x.pixel(field.x[i] + field.across[i]) - across);
    const from = ([left, top], reach, turn) => [left + reach * zoom() * Math.cos(angle + turn), top + reach * zoom() * Math.sin(angle + turn)];
    const tip = from([across, down], HALF, 0);
    for (const [left, top] of [from([across, down], -HALF, 0), tip, from(tip, -BARB, 0.5), tip, from(tip, -BARB, -0.5), [NaN, NaN]]) {
      xs.push(x.value(left));
      ys.push(y.value(top));
    }
  }
  return { type: "line", x: xs, y: ys, color: "line", width: 1, dash: "solid", opacity: 1, silent: true };
}

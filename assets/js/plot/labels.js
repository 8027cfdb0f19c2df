// Keeping a plot's words inside its edges.
import { fontFamily, zoom } from "../theme.js";
import { fontSize } from "./axes.js";

const ruler = document.createElement("canvas").getContext("2d");
const clamp = (value, low, high) => Math.max(Math.min(value, high), low);

function lengthOf(text, bold = false) {
  ruler.font = `${bold ? "bold " : ""}${fontSize()}px ${fontFamily()}`;
  return Math.max(...text.split("\n").map((line) => ruler.measureText(line).width));
}

/** A label, moved as little as it takes. */
export function keptInside(mark, { x, y, width, height }) {
  const [length, half] = [lengthOf(mark.text, mark.bold), 0.65 * fontSize() * mark.text.split("\n").length];
  const left = x.pixel(mark.x[0]) + mark.shift[0] * zoom() - length * ({ left: 0, right: 1 }[mark.align] ?? 0.5);
  const middle = y.pixel(mark.y[0]) - mark.shift[1] * zoom();
  const moved = [clamp(left, 1, width - length - 2) - left, middle - clamp(middle, half, height - half)];
  return { ...mark, shift: mark.shift.map((each, i) => each + moved[i] / zoom()) };
}

/** The font size of an axis's title, and how far its middle must move from `middle` to fit in `room`. */
export function titleFit(text, middle, room) {
  const length = Math.min(lengthOf(text), room - 4);
  return { size: fontSize() * (length / lengthOf(text) || 1), shift: clamp(middle, length / 2 + 2, room - length / 2 - 2) - middle };
}

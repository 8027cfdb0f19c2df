// The legend and note under a plot, as HTML so that they wrap.
import { make } from "../dom.js";
import { color, stops, zoom } from "../theme.js";
import { format } from "./axes.js";
import { DASHES, blank, symbol } from "./sketch.js";

/** Fill `host`, unless it already shows the same. */
export function showLegend(host, marks, note) {
  const named = [...new Map(marks.filter((mark) => mark.name).map((mark) => [mark.name, mark])).values()];
  const facts = named.map((mark) => [mark.name, mark.color, mark.symbol, mark.dash, mark.limits]);
  const signature = JSON.stringify([facts, note, color("paper"), zoom()]);
  if (host.dataset.signature === signature) return;
  host.dataset.signature = signature;
  host.replaceChildren(...named.map(entry), ...(note ? [make("span", { className: "note" }, note)] : []));
}

function entry(mark) {
  if (mark.type === "image") {
    const ramp = make("i", { className: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${stops(mark.scale).map((name) => color(name))})`;
    return make("span", {}, `${mark.name} ${format(mark.limits[0])}`, ramp, format(mark.limits[1]));
  }
  const [width, height] = [(mark.type === "line" ? 18 : 12) * zoom(), 12 * zoom()];
  const canvas = make("canvas");
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = blank(canvas, width, height);
  const paint = color(mark.mix ? "muted" : mark.color, Math.max(mark.opacity, 0.4));
  if (mark.type === "line") {
    Object.assign(pen, { strokeStyle: paint, lineWidth: Math.min(Math.max(2, mark.width), 5) * zoom() });
    pen.setLineDash(DASHES[mark.dash]);
    pen.moveTo(0, height / 2);
    pen.lineTo(width, height / 2);
    pen.stroke();
  } else symbol(pen, mark.symbol ?? "square", width / 2, height / 2, (mark.size < 5 ? 2 : 4.2) * zoom(), paint);
  return make("span", {}, canvas, mark.name);
}

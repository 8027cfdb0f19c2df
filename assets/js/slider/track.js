// What lies along a slider: its regimes as colours, and a mark at each bifurcation.
import { make } from "../dom.js";
import { format } from "../plot/axes.js";
import { provide } from "../slots.js";
import { state } from "../state.js";
import { zoomed } from "./scale.js";

const APART = 0.045; // of the slider; closer marks share a button
const CLOSER = 10; // times that a click on a mark zooms in

/** Returns `show(scale)`. */
export function bindTrack(name, slider, rail) {
  const marks = make("div", { className: "marks" });
  slider.append(marks);
  let [track, scale, drawn] = [null, null, ""];

  const show = (now) => {
    scale = now;
    const wanted = JSON.stringify([track, scale.min, scale.max]);
    if (wanted === drawn) return;
    drawn = wanted;
    const inside = (low, high) => high >= scale.low && low <= scale.high;
    slider.parentElement.classList.toggle("coloured", Boolean(track));
    rail.replaceChildren(...(track?.stretches ?? []).filter((each) => inside(...each)).map((each) => stretch(scale, ...each)));
    const groups = [];
    for (const mark of (track?.marks ?? []).filter(([value]) => inside(value, value))) {
      if (groups.length && scale.share(mark[0]) - scale.share(groups.at(-1)[0][0]) < APART) groups.at(-1).push(mark);
      else groups.push([mark]);
    }
    marks.replaceChildren(...groups.map((group) => markButton(name, scale, group)));
  };
  provide(`track-${name}`, {
    element: slider,
    show(content) {
      track = content;
      show(scale);
    },
    tell: (status) => slider.classList.toggle("stale", Boolean(status?.stale)),
  });
  return show;
}

function stretch(scale, low, high, color, title) {
  const part = make("i", { title });
  part.style.cssText = `left: ${100 * scale.share(low)}%; right: ${100 - 100 * scale.share(high)}%; --tint: var(--c-${color})`;
  return part;
}

function markButton(name, scale, group) {
  const { label } = state.config.parameters[name];
  const title = `${group.map(([value, kind]) => `${kind} at ${label} = ${format(value, 6)}`).join("; ")}. Click to zoom in.`;
  const [first, last] = [group[0][0], group.at(-1)[0]];
  const button = make("button", { className: "mark", title, ariaLabel: title });
  button.style.left = `${100 * scale.share((first + last) / 2)}%`;
  const reach = (scale.high - scale.low) / CLOSER / 2;
  button.onclick = () => state.set(zoomed(name, first - reach, last + reach));
  return button;
}

// Showing only some controls and panels, for a lesson's step, a demo or the home page.
import { make } from "./dom.js";
import { notify } from "./notice.js";
import { state } from "./state.js";

const PARTS = { equations: ".told", presets: ".sidebar > .presets" };
let restore = () => {};

/** The `controls` move to a strip under the `panels`. An empty list stands for all. */
export function narrow({ controls = [], panels = [], later = [] } = {}) {
  restore();
  const live = document.getElementById("live");
  const find = (name) => live.querySelector(`.sidebar :is([data-control="${CSS.escape(name)}"], [data-slot="${CSS.escape(name)}"])`) ?? (Object.hasOwn(PARTS, name) ? live.querySelector(PARTS[name]) : null);
  const panelOf = (id) => document.getElementById(`panel-${id}`);
  const parts = controls.map((name) => find(name in state.values ? name : state.fieldOf(name)));
  const lost = [...controls.filter((_, k) => !parts[k]), ...panels.filter((id) => !panelOf(id))];
  notify("narrow", lost.length ? `This page has no control or panel “${lost.join("”, “")}”.` : "");
  const moved = parts.filter(Boolean).map((part) => [part, document.createComment("")]);
  const strip = make("div", { className: "strip" });
  for (const [part, place] of moved) {
    part.replaceWith(place);
    strip.append(part);
  }
  if (moved.length) live.append(strip);
  state.panels = panels.filter(panelOf);
  live.classList.toggle("narrowed", moved.length > 0);
  live.querySelector(".sidebar").hidden = moved.length > 0;
  live.querySelector(".tabs").hidden = state.panels.length > 0;
  for (const panel of live.querySelectorAll(".panel")) panel.classList.toggle("later", later.includes(panel.dataset.panel));
  restore = () => {
    for (const [part, place] of moved) place.replaceWith(part);
    strip.remove();
  };
  state.refresh();
}

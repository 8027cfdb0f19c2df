// For a model of many parameters: finding the few that matter, and pinning them as sliders.
import { assign, make } from "../dom.js";
import { format } from "../plot/axes.js";
import { provide } from "../slots.js";
import { state } from "../state.js";

const MOST_ROWS = 80;

/** Returns `show(model)`. */
export function bindFinder(host) {
  const summary = make("summary");
  const search = make("input", { type: "text", placeholder: "Find by name", ariaLabel: "Find a parameter" });
  const [rows, order] = [make("ul"), make("p", { className: "help" })];
  const body = make("div", { hidden: true }, search, order, rows);
  const finder = make("details", { className: "finder" }, summary, body);
  let [model, influence] = [null, null];
  host.append(finder);

  const fill = () => {
    if (!model || !finder.open) return;
    const pins = state.values.pins.split(",");
    const wanted = search.value.trim().toLowerCase();
    const labelOf = (name) => model.fields[model.prefix + name].label;
    const names = model.menus.along[0].map(([name]) => name).filter((name) => `${name} ${labelOf(name)}`.toLowerCase().includes(wanted));
    const most = Math.max(...Object.values(influence ?? {}), 1e-300);
    names.sort((a, b) => (influence?.[b] ?? 0) - (influence?.[a] ?? 0));
    const focused = document.activeElement.dataset.pin;
    rows.replaceChildren(...names.slice(0, MOST_ROWS).map((name) => {
      const pinned = pins.includes(name);
      const pin = make("button", { className: "icon pin", ariaLabel: `Pin ${labelOf(name)}`, ariaPressed: String(pinned) });
      pin.dataset.pin = name;
      pin.onclick = () => state.set({ pins: (pinned ? pins.filter((each) => each !== name) : [...pins, name]).join(",") || "-" });
      const bar = make("i");
      bar.style.width = `${100 * Math.sqrt((influence?.[name] ?? 0) / most)}%`;
      return make("li", {}, pin, make("b", {}, labelOf(name)), make("span", {}, bar), format(Number(state.values[model.prefix + name]), 4));
    }));
    [...rows.querySelectorAll("button")].find((each) => each.dataset.pin === focused)?.focus();
    order.textContent = names.length ? (influence ? "By how much a nudge changes the run." : "Measuring which matter most…") : "No name has that in it.";
  };
  provide("influence", {
    element: body,
    show(content) {
      influence = content?.of ?? null;
      fill();
    },
  });
  finder.ontoggle = () => {
    body.hidden = !finder.open;
    fill();
    state.refresh();
  };
  search.oninput = fill;
  state.subscribe((names) => names.includes("pins") && fill());

  return (next) => {
    model = next;
    const count = model.menus.along[0].length;
    summary.textContent = `All ${count} parameters`;
    assign(finder, "hidden", count === model.pins.length && state.values.pins === model.pins.join(","));
    fill();
  };
}

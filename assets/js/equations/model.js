// Fitting the page to a model: its fields, menus, tabs and sliders.
import { addBox, dropSlider, showHints } from "../controls.js";
import { assign, make } from "../dom.js";
import { setTracks } from "../lanes.js";
import { notify } from "../notice.js";
import { holding } from "../slider/scale.js";
import { state } from "../state.js";
import { bindFinder } from "./finder.js";

const OF_A_MODEL = ["start", "orbits", "pins", "noise", "duration", "lag", "carry"];

/** Returns `define(model, text, changes)`. With `changes`, the model is a new one, and they are all
 * that is set. Without, it was edited, and what the user has set stays where it still applies. */
export function bindModel(host) {
  const list = make("div");
  const usualTabs = structuredClone(state.config.tabs);
  const controls = new Map();
  let model = null;
  host.append(list);
  const showFinder = bindFinder(host);

  const showSliders = () => {
    const pinned = state.values.pins.split(",").map((name) => model.prefix + name).filter((field) => field in model.fields);
    for (const [field, control] of controls) {
      if (pinned.includes(field) && control.firstChild.textContent === model.fields[field].label) continue;
      control.remove();
      controls.delete(field);
      dropSlider(field);
    }
    pinned.forEach((field, place) => {
      const known = controls.has(field);
      if (!known) controls.set(field, controlOf(field));
      if (list.children[place] !== controls.get(field)) list.insertBefore(controls.get(field), list.children[place]);
      if (!known) addBox(controls.get(field).querySelector("[data-field]"));
    });
    setTracks(model.tracks ? pinned : []);
  };
  state.subscribe((names) => model && (names.includes("pins") || names.includes("text")) && showSliders());

  return (next, text, changes) => {
    const { config } = state;
    const [before, values] = [config.parameters, { ...state.values, text }];
    const chosen = (name) => (changes ? changes[name] || undefined : values[name] !== before[name]?.default ? values[name] : undefined);
    const moved = JSON.stringify(model?.identity) !== JSON.stringify(next.identity);
    const own = ([name]) => !name.startsWith(next.prefix);
    const parameters = { ...Object.fromEntries(Object.entries(before).filter(own)), ...next.fields };
    const fresh = Object.fromEntries(Object.entries(values).filter(own));
    for (const name of OF_A_MODEL) fresh[name] = chosen(name) ?? parameters[name].default;
    if (moved && !changes) Object.assign(fresh, { start: "", orbits: "" });
    if (!next.carries) fresh.carry = "0";
    for (const [name, each] of Object.entries(next.fields)) {
      const slider = name in next.fields && each.kind === "number" ? name : name.replace(/_range$/, "");
      const same = changes || ["default", "low", "high"].every((key) => before[slider]?.[key] === next.fields[slider][key]);
      fresh[name] = (same ? checked(name, each, chosen(name)) : null) ?? each.default;
    }
    for (const [name, [options, usual]] of Object.entries(next.menus)) {
      parameters[name] = { ...parameters[name], default: usual };
      fresh[name] = options.some(([value]) => value === chosen(name)) ? chosen(name) : usual;
      fillMenu(document.getElementById(`field-${name}`), options);
    }
    parameters.pins = { ...parameters.pins, default: next.pins.join(",") };
    const added = changes ? [] : next.unknown.filter((name) => !(next.prefix + name in before));
    fresh.pins = chosen("pins") ? [...new Set([...chosen("pins").split(","), ...added])].join(",") : parameters.pins.default;
    const strays = Object.keys(changes ?? {}).filter((name) => name.startsWith(next.prefix) && !(name in next.fields));
    if (strays.length) setTimeout(() => notify("input", `This model has no ${strays.join(", ")}.`));
    for (const [id, tab] of Object.entries(usualTabs)) config.tabs[id].rows = next.rows[id] ?? tab.rows;
    fresh.tab = config.tabs[changes?.tab ?? fresh.tab]?.rows.length ? (changes?.tab ?? fresh.tab) : Object.keys(usualTabs)[0];
    for (const button of document.querySelectorAll(".tabs button")) assign(button, "hidden", !config.tabs[JSON.parse(button.dataset.set).tab].rows.length);
    assign(document.querySelector("[data-control=carry]"), "hidden", !next.carries);
    [model, config.parameters, config.prefix] = [next, parameters, next.prefix];
    for (const [name, each] of Object.entries(next.fields)) {
      if (each.kind === "number" && !fresh[`${name}_range`]) Object.assign(fresh, holding(name, fresh[name], ""));
    }
    state.replace(fresh, ["text", "noise", ...(moved ? ["start"] : [])]);
    showHints(next.hints);
    showFinder(next);
  };
}

/** A link's text for a slider or its ends, if it is as it should be. */
function checked(name, { kind, allowed }, text) {
  if (text === undefined) return null;
  const numbers = text.split(",").map((part) => Number(part.trim() || NaN));
  const valid = numbers.every((each) => Math.abs(each) < 1e100) && (kind === "number" ? numbers.length === 1 : numbers.length === 2 && numbers[0] < numbers[1]);
  if (!valid) setTimeout(() => notify("input", `${name} must be ${allowed}. The default is used instead.`));
  return valid ? numbers.join(",") : null;
}

function fillMenu(menu, options) {
  const wanted = JSON.stringify(options);
  if (menu.dataset.options === wanted) return;
  menu.dataset.options = wanted;
  menu.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
  menu.hidden = options.length < 2;
}

function controlOf(field) {
  const { label, help } = state.config.parameters[field];
  const [control, host] = [make("div", { className: "control number" }), make("span")];
  control.dataset.control = host.dataset.field = field;
  control.append(make("label", { htmlFor: `field-${field}` }, label), make("span", { className: "help" }, help), host);
  return control;
}

// Boxes, menus and buttons that set parameters, whether Dash or a lane drew them.
import { assign, make } from "./dom.js";
import { notify } from "./notice.js";
import { ask } from "./server.js";
import { holding } from "./slider/scale.js";
import { addSlider } from "./slider/slider.js";
import { stopSweep } from "./slider/sweep.js";
import { state } from "./state.js";

const hints = {};
const sliders = new Map();
let page = null;

export function bindControls(main) {
  page = main;
  main.querySelectorAll("[data-field]").forEach(addBox);
  main.addEventListener("change", ({ target }) => target.dataset.param && enter(target));
  main.addEventListener("click", press);
  main.addEventListener("keydown", (event) => {
    const drawn = event.target.matches("[role=button]:not(button)");
    if (!drawn || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    press(event);
  });
  state.subscribe((names) => {
    if (names.some((name) => name[0] !== "_")) notify("input", "");
    const touched = names.includes("text") ? [...sliders.keys()] : names.map((each) => each.replace(/_range$/, ""));
    for (const name of touched.filter((each) => each in state.values)) sliders.get(name)?.(hints[name]);
    showValues(main, names);
  });
  showValues(main);
}

/** Put a parameter's box in `host`, and its slider in the control around that. */
export function addBox(host) {
  const name = host.dataset.field;
  const { kind, allowed, track } = state.config.parameters[name];
  if (kind === "files") return;
  const box = make("input", { id: `field-${name}`, type: "text", title: allowed, value: display(name) });
  Object.assign(box, { autocomplete: "off", spellcheck: false });
  box.dataset.param = name;
  host.append(box);
  if (track) sliders.set(name, addSlider(host.closest(".control"), name)).get(name)();
}

export function dropSlider(name) {
  stopSweep();
  sliders.delete(name);
}

/** Bring the controls under `root` in line with the state. One being typed in is left alone,
 * unless its parameter is among `changed`. */
export function showValues(root, changed = []) {
  for (const field of root.querySelectorAll("[data-param]")) {
    const name = field.dataset.param;
    if (!(name in state.values)) continue;
    if (field !== document.activeElement || changed.includes(name)) assign(field, "value", display(name));
    if (state.config.parameters[name].default === "" && field.tagName === "INPUT") {
      field.placeholder = name in hints ? `auto ${hints[name]}` : "auto";
    }
  }
  for (const section of root.querySelectorAll("[data-when]")) {
    assign(section, "hidden", !state.matches(JSON.parse(section.dataset.when)));
  }
  for (const control of root.querySelectorAll(".control.number")) {
    control.classList.toggle("lead", control.dataset.control === state.fieldOf(state.values.along));
  }
  for (const button of root.querySelectorAll(".chip[data-set], .tabs [data-set]")) {
    const wanted = Object.entries(JSON.parse(button.dataset.set)).filter(([name]) => !name.endsWith("_range"));
    assign(button, "ariaPressed", String(wanted.every(([name, text]) => same(state.values[name], text))));
  }
}

export function showHints(values) {
  for (const [name, value] of Object.entries(values)) {
    hints[name] = typeof value === "number" ? Number(value.toPrecision(4)) : value;
    sliders.get(name)?.(hints[name]);
  }
  showValues(page);
}

export async function act(action, click = {}) {
  const where = new URLSearchParams(click);
  const answer = await ask(`_action/${state.config.page}/${action}?${state.query()}&${where}`);
  if (answer.set) state.set(answer.set);
  else notify("input", answer.error ?? "Still computing. Try again in a moment.");
}

function display(name) {
  const text = state.values[name];
  const tiny = state.config.parameters[name].kind === "number" && Math.abs(text) < 1e-3;
  return tiny && Number(text) !== 0 ? Number(text).toExponential() : text;
}

function same(a, b) {
  return a === b || (a !== "" && b !== "" && Number(a) === Number(b));
}

/** Typed text is checked by the server first, so that a slip never costs the picture. */
async function enter(field) {
  const name = field.dataset.param;
  if (field.tagName === "SELECT") return state.set({ [name]: field.value });
  const answer = await checked(name, field.value);
  if (answer.set) state.set({ [name]: answer.set[name], ...holding(name, answer.set[name]) });
  notify("input", answer.error ?? "");
  field.ariaInvalid = String(!answer.set);
  field.addEventListener("blur", () => (field.ariaInvalid = "false"), { once: true });
}

/** A text's own parameters take any number, and the server's page knows nothing of them. */
function checked(name, text) {
  const { label, default: usual } = state.config.parameters[name];
  if (!name.startsWith(state.config.prefix)) return ask(`_check/${state.config.page}?${new URLSearchParams({ [name]: text })}`);
  const value = Number(text.trim().replace("−", "-") || usual);
  return Math.abs(value) < 1e100 ? { set: { [name]: value === Number(usual) ? usual : String(value) } } : { error: `${label} must be a number, not “${text}”.` };
}

function press({ target }) {
  const { set, action, tool } = target.closest("[data-set], [data-action], [data-tool]")?.dataset ?? {};
  if (set) state[target.closest(".presets") ? "leap" : "set"](JSON.parse(set));
  if (action) act(action);
  if (tool === "reset") {
    stopSweep();
    const settings = Object.entries(state.config.parameters).filter(
      ([name, { kind }]) => !["tab", "text", "pins"].includes(name) && kind !== "files",
    );
    state.leap(Object.fromEntries(settings.map(([name, each]) => [name, each.default])));
  }
}

// Dash's sliders, their scales, and the automatic sweep.
import { make } from "./dom.js";
import { state } from "./state.js";

const SWEEP_SECONDS = 10;
/** Where each slider stands. Dash reports a position that we set as if the user had moved it. */
const positions = new Map();
const echoes = new Map();
let sweeping = null;

export function bindSliders(main) {
  for (const [name, { track }] of Object.entries(state.config.parameters)) {
    const host = main.querySelector(`[data-control="${name}"] .track`);
    if (!track || !host) continue;
    positions.set(name, positionOf(track, state.values[name]));
    echoes.set(name, [positions.get(name)]);
    host.append(sweepButton(name));
    host.addEventListener("pointerdown", (event) => {
      if (event.target.closest(".sweep")) return;
      stopSweep();
      echoes.set(name, []);
      state.dragging = true;
    }, true);
    host.addEventListener("keydown", () => echoes.set(name, []), true);
    new MutationObserver(() => describe(name, host)).observe(host, { childList: true, subtree: true });
    const moves = new MutationObserver(([{ target }]) => slid(name, Number(target.ariaValueNow)));
    moves.observe(host, { attributeFilter: ["aria-valuenow"], subtree: true });
    describe(name, host);
    state.subscribe((names) => names.includes(name) && describe(name, host));
  }
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, () => (state.dragging = sweeping !== null), true);
  }
}

/** Read off the thumb, since even a clientside Dash callback takes longer than painting a frame. */
function slid(name, position) {
  if (echoes.get(name).includes(position) || position === positions.get(name)) return;
  const { track, whole } = state.config.parameters[name];
  const text = textAt(track, position, whole);
  positions.set(name, positionOf(track, text));
  state.set({ [name]: text });
}

/** Put a slider at the value that `text` spells, without setting its parameter. */
export function moveSlider(name, text) {
  if (!positions.has(name)) return;
  const position = positionOf(state.config.parameters[name].track, text);
  if (position === positions.get(name)) return;
  positions.set(name, position);
  echoes.set(name, [...echoes.get(name).slice(-30), position]);
  window.dash_clientside.set_props(`param-${name}`, { value: position });
}

/** The text of the slider's notch nearest to `value`. */
export function snap(name, value) {
  const { track, whole } = state.config.parameters[name];
  return textAt(track, positionOf(track, String(Math.max(value, track.floor === null ? value : 0))), whole);
}

function positionOf(track, text) {
  if (text === "" || (track.floor !== null && Number(text) <= 0)) return track.min;
  return track.floor === null ? Number(text) : Math.max(Math.log10(Number(text)), track.floor);
}

function textAt(track, position, whole) {
  const notch = track.min + Math.round((position - track.min) / track.step) * track.step;
  const inside = Math.min(Math.max(notch, track.min), track.max);
  if (track.floor === null) return String(Number(inside.toFixed(10)));
  if (inside < track.floor - 1e-9) return "0";
  const top = Number((10 ** track.max).toPrecision(10));
  const bottom = Number((10 ** track.floor).toPrecision(10));
  const digits = track.step < 0.04 ? 3 : 2; // enough to tell neighbouring notches apart
  const value = Math.min(Math.max(Number((10 ** inside).toPrecision(digits)), bottom), top);
  return String(whole ? Math.round(value) : value);
}

function describe(name, host) {
  const thumb = host.querySelector("[role=slider]");
  const { label, help } = state.config.parameters[name];
  thumb?.setAttribute("aria-label", `${label}: ${help}`);
  thumb?.setAttribute("aria-valuetext", state.values[name] || "automatic");
}

function sweepButton(name) {
  const title = `Sweep ${state.config.parameters[name].label} back and forth`;
  const button = make("button", { className: "icon sweep", title, ariaLabel: title });
  button.ariaPressed = "false";
  button.onclick = () => {
    const again = sweeping === button;
    stopSweep();
    if (!again) sweep(name, button);
  };
  return button;
}

function sweep(name, button) {
  const { track, whole } = state.config.parameters[name];
  const span = track.max - track.min;
  const from = (positions.get(name) - track.min) / span;
  const began = performance.now();
  sweeping = button;
  button.ariaPressed = "true";
  const timer = setInterval(() => {
    if (sweeping !== button) return clearInterval(timer);
    const phase = (from + (performance.now() - began) / 1000 / SWEEP_SECONDS) % 2;
    state.dragging = true;
    state.set({ [name]: textAt(track, track.min + span * Math.min(phase, 2 - phase), whole) });
  }, 40);
}

export function stopSweep() {
  if (!sweeping) return;
  sweeping.ariaPressed = "false";
  sweeping = null;
  state.dragging = false;
}

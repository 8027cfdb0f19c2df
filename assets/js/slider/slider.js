// A slider. Grabbing it never changes its value, and Shift makes it ten times finer.
import { make } from "../dom.js";
import { state } from "../state.js";
import { bindEnds } from "./ends.js";
import { Scale } from "./scale.js";
import { stopSweep, sweepButton } from "./sweep.js";
import { bindTrack } from "./track.js";

const REACH = { mouse: 11, other: 24 }; // pixels from the thumb within which a press grabs it
const INTENT = 5; // pixels that a finger must move sideways before it is no scroll
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -Infinity, End: Infinity };

/** Add the slider of `name` to its control. Returns `show(hint)`, which brings it up to date. */
export function addSlider(control, name) {
  const { label, help } = state.config.parameters[name];
  const thumb = make("div", { className: "thumb", tabIndex: 0 });
  thumb.setAttribute("role", "slider");
  thumb.setAttribute("aria-label", help ? `${label}: ${help}` : label);
  const rail = make("div", { className: "rail" });
  const slider = make("div", { id: `param-${name}`, className: "slider" }, rail, thumb);
  const ends = bindEnds(name);
  control.append(make("div", { className: "track" }, sweepButton(name), slider, ends.button), ends.row);
  const showTrack = bindTrack(name, slider, rail);
  let shown = "";
  bindPointer(name, slider, thumb, () => shown);
  thumb.onkeydown = (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    stopSweep();
    state.set({ [name]: stepped(new Scale(name), shown, KEYS[event.key], event.shiftKey) });
  };

  return (hint = "") => {
    const scale = new Scale(name);
    shown = state.values[name] || String(hint);
    slider.style.setProperty("--share", scale.share(shown));
    thumb.classList.toggle("beyond", Number(shown || scale.low) < scale.low || Number(shown || scale.high) > scale.high);
    const facts = { min: scale.low, max: scale.high, now: shown || scale.low, text: state.values[name] || "automatic" };
    for (const [key, value] of Object.entries(facts)) thumb.setAttribute(`aria-value${key}`, value);
    ends.show();
    showTrack(scale);
  };
}

/** The first notch at least `count` steps from `text` that has another value. */
function stepped(scale, text, count, fine) {
  const step = scale.keyStep / (fine ? 10 : 1);
  let position = scale.clamp(scale.position(text) + count * step);
  while (scale.text(position, step) === text && position > scale.min && position < scale.max) {
    position += Math.sign(count) * step;
  }
  return scale.text(position, step);
}

function bindPointer(name, slider, thumb, shown) {
  let [grip, grabbed] = [null, false];
  const point = (fine, velocity = 0) => {
    const scale = new Scale(name);
    state.point({ name, scale, step: scale.step / (fine ? 10 : 1), position: scale.position(shown()), velocity });
  };

  slider.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const [scale, box] = [new Scale(name), slider.getBoundingClientRect()];
    const mouse = event.pointerType === "mouse";
    const perPixel = (scale.max - scale.min) / box.width;
    const pressed = scale.min + (event.clientX - box.left) * perPixel;
    const onThumb = Math.abs(pressed - scale.position(shown())) <= REACH[mouse ? "mouse" : "other"] * perPixel;
    // A browser gives a finger's touch to any button nearby, but by the thumb it means the thumb.
    grabbed = onThumb && !mouse;
    if (!grabbed && event.target.closest(".mark")) return;
    stopSweep();
    slider.setPointerCapture(event.pointerId);
    event.preventDefault();
    thumb.focus({ preventScroll: true });
    state.dragging = true;
    if (mouse && !onThumb) state.set({ [name]: scale.text(pressed) });
    const position = scale.position(shown());
    grip = { scale, perPixel, position, last: event, velocity: 0, meant: mouse };
    point(event.shiftKey);
  };

  slider.onpointermove = (event) => {
    if (!grip) return point(event.shiftKey);
    const { scale, last } = grip;
    const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    grip.meant ||= Math.abs(across) > Math.max(INTENT, Math.abs(down));
    if (!grip.meant || !across) return;
    const gear = event.shiftKey ? 0.1 : 1;
    const [moved, before] = [across * grip.perPixel * gear, scale.position(shown())];
    grip.position += moved;
    grip.velocity += 0.4 * ((1000 * moved) / Math.max(event.timeStamp - last.timeStamp, 8) - grip.velocity);
    grip.last = event;
    const text = scale.text(grip.position, scale.step * gear);
    // From a value between notches, the nearest notch may lie behind.
    const onwards = (scale.position(text) - before) * moved > 0 && (grip.position - before) * moved > 0;
    if (onwards) state.set({ [name]: text });
    point(event.shiftKey, grip.velocity);
  };

  slider.onlostpointercapture = () => {
    grip = null;
    state.point(null);
    state.release();
  };
  slider.addEventListener("click", (event) => grabbed && event.detail && event.stopPropagation(), true);
  slider.onpointerleave = () => grip || state.point(null);
}

// Moving a slider back and forth, hands-free.
import { make } from "../dom.js";
import { state } from "../state.js";
import { Scale } from "./scale.js";

const SECONDS = 10; // from end to end
let sweeping = null;

export function sweepButton(name) {
  const title = `Sweep ${state.config.parameters[name].label} back and forth`;
  const button = make("button", { className: "icon sweep", title, ariaLabel: title, ariaPressed: "false" });
  button.onclick = () => {
    const again = sweeping === button;
    stopSweep();
    if (!again) sweep(name, button);
  };
  return button;
}

function sweep(name, button) {
  const [from, began] = [new Scale(name).share(state.values[name]), performance.now()];
  sweeping = button;
  button.ariaPressed = "true";
  const timer = setInterval(() => {
    if (sweeping !== button || !button.isConnected) return clearInterval(timer);
    const scale = new Scale(name);
    const phase = (from + (performance.now() - began) / 1000 / SECONDS) % 2;
    const position = scale.min + (scale.max - scale.min) * Math.min(phase, 2 - phase);
    state.dragging = true;
    state.set({ [name]: scale.text(position) });
    state.point({ name, scale, step: scale.step, position, velocity: ((phase < 1 ? 1 : -1) * (scale.max - scale.min)) / SECONDS });
  }, 33);
}

export function stopSweep() {
  if (!sweeping) return;
  sweeping.ariaPressed = "false";
  sweeping = null;
  state.point(null);
  state.release();
}

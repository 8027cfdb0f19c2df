// The wiring diagram, lit by a run. `components/circuit/wiring.py` draws it and feeds it.
import { clock } from "../clock.js";
import { morph } from "../dom.js";

const REPLAY = 2200; // milliseconds that a run takes to play after a click
const NEURONS = 10;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export default function wiring(host) {
  let run = null;
  let replayFrom = -Infinity;
  let onClock = false;
  let frame = 0;

  const paint = () => {
    if (!host.isConnected) return unsubscribe();
    if (!run || !host.clientWidth) return;
    const duration = run.times.at(-1) - run.times[0];
    const replayed = Math.min((performance.now() - replayFrom) / REPLAY, 1);
    // A run does most of its moving early, so a replay starts slowly.
    const share = onClock ? clock.timeIn(duration) / duration : replayed ** 2;
    light(host, run, Math.round(share * (run.times.length - 1)));
    cancelAnimationFrame(frame);
    if (!onClock && replayed < 1) frame = requestAnimationFrame(paint);
  };
  const replay = () => {
    onClock = clock.running;
    if (!calm.matches) replayFrom = performance.now();
  };
  const unsubscribe = clock.subscribe(() => {
    onClock = true;
    paint();
  });
  // The same pulse from the same state changes no parameter, so no new run would arrive.
  host.addEventListener("click", ({ target }) => {
    if (!target.closest(".pair[role=button]")) return;
    replay();
    paint();
  });

  return (data) => {
    if (run && data.event !== run.event) replay();
    run = data;
    morph(host, [data.picture]);
    paint();
  };
}

function light(host, { times, potentials, release }, sample) {
  const at = sample * NEURONS;
  for (const neuron of host.querySelectorAll("[data-neuron]")) {
    const potential = potentials[at + Number(neuron.dataset.neuron)];
    neuron.style.setProperty("--level", potential.toFixed(2));
    neuron.classList.toggle("lit", potential > 0.65);
    neuron.lastChild.textContent = (Math.round(10 * potential) / 10 + 0).toFixed(1).replace("-", "−");
  }
  for (const wire of host.querySelectorAll("[data-source]")) {
    const left = at + Number(wire.dataset.source);
    wire.style.opacity = 0.3 + 0.35 * (release[left] + release[left + 1]);
  }
  host.querySelector(".time").textContent = `t = ${times[sample].toFixed(1).replace("-", "−")} τ`;
}

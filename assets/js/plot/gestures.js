// What the pointer does on a plot: turn it, move parameters, or click for an action.
import { act } from "../controls.js";
import { snap, stopSweep } from "../sliders.js";
import { state } from "../state.js";

const ARROWS = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] };

export function bindGestures(plot) {
  const { area } = plot;
  let last = null;

  const valuesAt = ({ clientX, clientY }) => {
    const { left, top } = area.getBoundingClientRect();
    return [plot.scene.x.value(clientX - left), plot.scene.y.value(clientY - top)];
  };
  const turn = (across, down) => {
    plot.view.yaw -= across / 120;
    plot.view.pitch = Math.min(Math.max(plot.view.pitch + down / 120, -1.5), 1.5);
    plot.paint();
  };
  const move = (event) => {
    if (!last) return;
    if (area.dataset.gesture === "turn") turn(event.clientX - last.clientX, event.clientY - last.clientY);
    if (area.dataset.gesture === "follow") {
      const values = valuesAt(event);
      const names = plot.figure.follow.filter(Boolean);
      state.dragging = true;
      state.set(Object.fromEntries(names.map((name, i) => [name, snap(name, values[i])])));
    }
    last = event;
  };

  area.addEventListener("pointerdown", (event) => {
    if (!plot.scene || event.button !== 0 || area.dataset.gesture === "zoom") return;
    if (area.dataset.gesture === "click") {
      const [x, y] = valuesAt(event);
      return void act(plot.figure.action, { click_x: x, click_y: y });
    }
    if (area.dataset.gesture === "follow") stopSweep();
    area.setPointerCapture(event.pointerId);
    plot.turning = true;
    last = event;
    move(event);
  }, true);
  area.addEventListener("pointermove", move);
  area.addEventListener("lostpointercapture", () => ((last = null), (plot.turning = false)));
  area.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    turn(...ARROWS[event.key]);
  });
}

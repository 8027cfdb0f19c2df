// What the pointer does on a plot: turn it, move or zoom parameters, or click for an action.
import { act } from "../controls.js";
import { snap, zoomed } from "../slider/scale.js";
import { stopSweep } from "../slider/sweep.js";
import { state } from "../state.js";
import { stopAt, targetAt } from "./picking.js";

const ARROWS = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] };
const GRAB = 9; // pixels from the cursor within which a press takes hold of it, and moves nothing
const FINGER = { grab: 24, intent: 8 }; // the same for a finger, and how far sideways makes it no scroll

export function bindGestures(plot) {
  const { area } = plot;
  let [last, pressed] = [null, null];
  let offset = [0, 0];

  const pixelsAt = ({ clientX, clientY }) => {
    const { left, top } = area.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const axes = () => [plot.scene.x, plot.scene.y];
  const followed = () => plot.followed;
  const hover = (pixels) => {
    const { targets } = plot.figure ?? {};
    if (targets && plot.scene) state.set({ [targets.field]: pixels ? targetAt(plot, pixels) : "" });
    else if (!pixels && state.values._hover) state.set({ _hover: "" });
  };
  const turn = (across, down) => {
    plot.view.yaw -= across / 120;
    plot.view.pitch = Math.min(Math.max(plot.view.pitch + down / 120, -1.5), 1.5);
    plot.paint();
  };
  const move = (event) => {
    const pixels = pixelsAt(event);
    if (!last) return hover(pixels);
    if (plot.box) {
      plot.box[1] = pixels;
      plot.paintOverlay();
    } else if (area.dataset.gesture === "turn") turn(event.clientX - last.clientX, event.clientY - last.clientY);
    else if (event === last || Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 2 || state.dragging) {
      state.dragging = true;
      state.set(Object.fromEntries(followed().map((name, i) => [name, snap(name, axes()[i].value(pixels[i] + offset[i]))])));
    }
    last = event;
  };

  const cursorFrom = (pixels) => followed().map((name, i) => axes()[i].pixel(Number(state.values[name])) - pixels[i]);
  const press = (event, reach = GRAB) => {
    const pixels = pixelsAt(event);
    if (area.dataset.gesture === "click") {
      const [x, y] = axes().map((axis, i) => axis.value(pixels[i]));
      return void act(plot.figure.action, { click_x: x, click_y: y });
    }
    hover(null);
    const stop = event.shiftKey || reach > GRAB ? null : stopAt(plot, pixels);
    area.setPointerCapture(event.pointerId);
    plot.turning = true;
    last = pressed = event;
    if (area.dataset.gesture !== "follow") return;
    stopSweep();
    if (event.shiftKey) return void (plot.box = [pixels, pixels]);
    if (stop) {
      plot.chosen = stop[1];
      state.set({ [followed()[0]]: String(stop[0]) });
    }
    offset = cursorFrom(pixels);
    if (Math.hypot(...offset) <= reach) return;
    offset = [0, 0];
    move(event);
  };

  // A finger may mean to scroll. So it acts only by a tap, or by moving the cursor or a 3-D view sideways.
  let touched = null;
  area.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true }); // or Plotly zooms
  area.addEventListener("pointerdown", (event) => {
    if (!plot.scene || event.button !== 0 || area.dataset.gesture === "zoom") return;
    if (event.pointerType === "touch") touched = event;
    else press(event);
  }, true);
  area.addEventListener("pointermove", (event) => {
    if (touched) {
      const [across, down] = [Math.abs(event.clientX - touched.clientX), Math.abs(event.clientY - touched.clientY)];
      if (Math.max(across, down) < FINGER.intent) return;
      const { gesture } = area.dataset;
      if (across > 2 * down && (gesture === "turn" || (gesture === "follow" && Math.hypot(...cursorFrom(pixelsAt(touched))) <= FINGER.grab))) press(touched, FINGER.grab);
      touched = null;
    }
    if (last || event.pointerType !== "touch") move(event);
  });
  area.addEventListener("pointerup", () => {
    if (touched) press(touched);
    touched = null;
  });
  area.addEventListener("pointercancel", () => (touched = null));
  area.addEventListener("pointerleave", () => hover(null));
  area.addEventListener("lostpointercapture", () => {
    const { box } = plot;
    Object.assign(plot, { turning: false, box: null });
    last = null;
    state.release();
    if (!box) return;
    if (followed().every((_, i) => Math.abs(box[0][i] - box[1][i]) > 4)) zoomBetween(plot, ...box);
    plot.paintOverlay();
  });
  area.addEventListener("wheel", (event) => {
    const scrolls = [document.scrollingElement, area.closest(".stage"), area.closest(".grid")].some((each) => each.scrollHeight > each.clientHeight + 8);
    if (!plot.scene || area.dataset.gesture !== "follow" || (scrolls && !event.ctrlKey)) return;
    event.preventDefault();
    zoomAbout(plot, pixelsAt(event), 2 ** Math.max(-1, Math.min(event.deltaY / (event.ctrlKey ? 40 : 200), 1)));
  }, { passive: false, capture: true });
  area.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    turn(...ARROWS[event.key]);
  });
}

/** Scale the ranges of the parameters that `plot` follows, about a point in pixels. */
export function zoomAbout(plot, centre, factor) {
  const { margin, width, height } = plot.scene;
  const corners = [[margin.l, margin.t], [width - margin.r, height - margin.b]];
  zoomBetween(plot, ...corners.map((corner) => corner.map((at, i) => centre[i] + factor * (at - centre[i]))));
}

function zoomBetween({ scene, figure }, from, to) {
  const changes = figure.follow.map((name, i) => name && zoomed(name, ...[from, to].map((corner) => scene[i ? "y" : "x"].value(corner[i]))));
  state.set(Object.assign({}, ...changes));
}

// Three dimensions projected to two. Unlike a WebGL scene, this rotates while frames stream in.
import { fontSize, span } from "./axes.js";

const KEYS = ["x", "y", "z"];
const UNIT = KEYS.map(() => [0, 1]);

/** Flat marks for `marks` and for the box around them, seen from `yaw` and `pitch`; axes that hold
 * all of that in `width` × `height`; and `flatten`, for further marks. */
export function project(specs, marks, { yaw, pitch }, width, height) {
  const ranges = specs.map((spec, i) => span(spec, marks, KEYS[i]));
  const right = [-Math.sin(yaw), Math.cos(yaw), 0];
  const up = [-Math.cos(yaw) * Math.sin(pitch), -Math.sin(yaw) * Math.sin(pitch), Math.cos(pitch)];

  const flatten = (mark, spans = ranges) => {
    const [x, y] = [new Float32Array(mark.x.length), new Float32Array(mark.x.length)];
    KEYS.forEach((key, k) => {
      const [low, high] = spans[k];
      const values = mark[key];
      for (let i = 0; i < x.length; i++) {
        const unit = (values[i] - low) / (high - low) - 0.5;
        x[i] += unit * right[k];
        y[i] += unit * up[k];
      }
    });
    return { ...mark, x, y };
  };
  const [lines, labels] = box(specs).map((part) => part.map((mark) => flatten(mark, UNIT)));
  const origin = flatten({ x: [0], y: [0], z: [0] }, UNIT);
  for (const label of labels) {
    const angle = Math.atan2(label.y[0] - origin.y[0], label.x[0] - origin.x[0]);
    const side = Math.abs(Math.cos(angle)) < 0.4 ? 0 : Math.sign(Math.cos(angle));
    Object.assign(label, { align: ["right", "center", "left"][side + 1], shift: [13 * side, 17 * Math.sin(angle)] });
  }
  const reach = [right, up].map((axis) => axis.reduce((sum, part) => sum + Math.abs(part), 0) / 2);
  const room = [(0.6 * Math.max(...specs.map((spec) => spec.label.length)) + 1.4) * fontSize(), 2.1 * fontSize()];
  const axes = [width, height].map((pixels, i) => {
    const half = reach[i] / Math.max(1 - (2 * room[i]) / pixels, 0.4);
    return { label: "", hidden: true, range: [-half, half] };
  });
  return { axes, flatten, marks: [...lines, ...marks.map((mark) => flatten(mark)), ...labels] };
}

function box(specs) {
  const corner = (...axes) => KEYS.map((_, k) => Number(axes.includes(k)));
  const through = (points) => Object.fromEntries(KEYS.map((key, k) => [key, points.map((p) => p[k])]));
  const line = { type: "line", dash: "solid", opacity: 1, width: 1, silent: true };
  const lines = KEYS.flatMap((_, k) => [
    { ...line, color: "grid", ...through([corner(k), corner(k, (k + 1) % 3), corner((k + 1) % 3)]) },
    { ...line, color: "line", ...through([corner(), corner(k)]) },
  ]);
  const labels = specs.map((spec, k) => ({ type: "label", text: spec.label, color: "muted", ...through([corner(k)]) }));
  return [lines, labels];
}

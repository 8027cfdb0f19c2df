// Three dimensions projected to two. Unlike a WebGL scene, this rotates while frames stream in.
import { span } from "./axes.js";

const KEYS = ["x", "y", "z"];
const REACH = 0.8;
export const FLAT_AXES = [0, 1].map(() => ({ label: "", hidden: true, range: [-REACH, REACH] }));

/** Flat marks for `marks` and for the box around them, seen from `yaw` and `pitch`. */
export function project(specs, marks, { yaw, pitch }) {
  const ranges = specs.map((spec, i) => span(spec, marks, KEYS[i]));
  const right = [-Math.sin(yaw), Math.cos(yaw), 0];
  const up = [-Math.cos(yaw) * Math.sin(pitch), -Math.sin(yaw) * Math.sin(pitch), Math.cos(pitch)];

  const flatten = (mark, spans) => {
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
  const unitCube = KEYS.map(() => [0, 1]);
  const [lines, labels] = box(specs).map((part) => part.map((mark) => flatten(mark, unitCube)));
  return [...lines, ...marks.map((mark) => flatten(mark, ranges)), ...labels];
}

function box(specs) {
  const corner = (...axes) => KEYS.map((_, k) => Number(axes.includes(k)));
  const through = (points) => Object.fromEntries(KEYS.map((key, k) => [key, points.map((p) => p[k])]));
  const line = { type: "line", dash: "solid", opacity: 1, width: 1, silent: true };
  const lines = KEYS.flatMap((_, k) => [
    { ...line, color: "grid", ...through([corner(k), corner(k, (k + 1) % 3), corner((k + 1) % 3)]) },
    { ...line, color: "muted", ...through([corner(), corner(k)]) },
  ]);
  const labels = specs.map((spec, k) => ({
    type: "label",
    text: spec.label,
    color: "muted",
    align: "center",
    shift: k === 2 ? [0, 4] : [0, -8],
    ...through([corner(k).map((unit) => unit * (k === 2 ? 1.06 : 1.2))]),
  }));
  return [lines, labels];
}

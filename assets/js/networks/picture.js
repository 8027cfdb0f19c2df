// A graph as SVG markup, with its states round an ellipse.
import { edgeName } from "./edits.js";

export const tree = (tag, attributes = {}, ...children) => ({
  tag,
  attributes: Object.fromEntries(Object.entries(attributes).map(([name, value]) => [name, String(value)])),
  children: children.filter((each) => each),
});

const round = (value) => Number(value.toPrecision(3));

export function layout(count, width, height) {
  const radius = Math.max(15, Math.min(32, Math.min(width, height) / (5 + 1.1 * count)));
  const angles = Array.from({ length: count }, (_, k) => (2 * Math.PI * (k - (count % 2 ? 0 : 0.5))) / count);
  const [xs, ys] = [angles.map(Math.sin), angles.map((each) => -Math.cos(each))];
  const [wide, low, high] = [Math.max(...xs, 0.5), Math.min(...ys), Math.max(...ys)];
  const across = (width / 2 - radius - 26 - (count % 4 === 0 && count < 9 ? 24 : 0)) / wide;
  const up = (height - 2 * radius - 56) / Math.max(high - low, 1);
  const [a, b] = [Math.min(across, 1.5 * up), Math.min(up, 1.15 * across)];
  return { radius, places: xs.map((x, k) => [width / 2 + a * x, height / 2 + b * (ys[k] - (low + high) / 2)]) };
}

export function picture(graph, { radius, places }, chosen) {
  const button = (kind, index, label, more) => ({ role: "button", tabindex: 0, "aria-label": label, "aria-pressed": chosen?.kind === kind && chosen.index === index, "data-kind": kind, "data-index": index, class: kind, ...more });
  const arrows = graph.edges.map((edge, index) => {
    const [from, to, share] = edge;
    const paired = graph.edges.some((other) => other[0] === to && other[1] === from);
    const { path, head, label } = curve(places[from], places[to], radius, paired ? 0.13 : 0.04, 6 + 4 * share);
    const percent = `${round(Number((100 * share).toFixed(share < 0.01 ? 1 : 0)))}%`;
    const told = share < 0.9995 && (graph.edges.length < 20 || (chosen?.kind === "edge" ? graph.edges[chosen.index]?.[0] : chosen?.index) === from);
    return tree(
      "g",
      button("edge", index, `Arrow ${edgeName(graph, edge).replace(">", " to ")}, ${percent}`, { style: `--own: var(--c-${graph.colors[from] ?? "muted"})` }),
      tree("path", { d: path, class: "reach" }),
      tree("path", { d: path, class: "shaft", "stroke-width": 1.2 + 3 * Math.min(share, 1) }),
      tree("polygon", { points: head }),
      told && tree("text", { x: label[0], y: label[1] }, percent),
    );
  });
  const states = graph.states.map((name, index) => {
    const [x, y] = places[index];
    const shown = name.length > 12 ? `${name.slice(0, 11)}…` : name;
    return tree(
      "g",
      button("state", index, `State ${name}, mean dwell ${round(graph.dwells[index])}`, { style: `--own: var(--c-${graph.colors[index] ?? "muted"})` }),
      tree("circle", { cx: x, cy: y, r: radius }),
      tree("text", { x, y: y - (radius > 21 ? 6 : 0), class: "name", "font-size": Math.max(11, Math.min(0.6 * radius, (3 * radius) / shown.length)) }, shown),
      radius > 21 && tree("text", { x, y: y + 0.42 * radius, class: "dwell" }, String(round(graph.dwells[index]))),
    );
  });
  return [...states, ...arrows, tree("line", { class: "draft" })];
}

/** It bows to its own left, so that two opposite arrows stay apart. */
function curve([ax, ay], [bx, by], radius, bow, size) {
  const bend = [(ax + bx) / 2 + bow * (by - ay), (ay + by) / 2 - bow * (bx - ax)];
  const towards = ([x, y], far) => {
    const length = Math.hypot(bend[0] - x, bend[1] - y);
    return [x + (far * (bend[0] - x)) / length, y + (far * (bend[1] - y)) / length];
  };
  const [start, tip, base] = [towards([ax, ay], radius + 3), towards([bx, by], radius + 3), towards([bx, by], radius + 3 + 1.5 * size)];
  const wing = [(base[1] - tip[1]) / 2.6, (tip[0] - base[0]) / 2.6];
  const length = Math.hypot(bx - ax, by - ay);
  const along = (k) => 0.36 * start[k] + 0.48 * bend[k] + 0.16 * base[k];
  return {
    path: `M${start}Q${bend} ${base}`,
    head: `${tip} ${base[0] + wing[0]},${base[1] + wing[1]} ${base[0] - wing[0]},${base[1] - wing[1]}`,
    label: [along(0) + (19 * (by - ay)) / length, along(1) - (11 * (bx - ax)) / length],
  };
}

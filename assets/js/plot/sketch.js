// Painting a scene on a canvas, in a millisecond or two where Plotly takes tens.
import { channels, color, fontFamily, mixtures, stops, zoom } from "../theme.js";
import { edges, fontSize } from "./axes.js";

export const DASHES = { solid: [], dash: [6, 4], dot: [2, 3] };

/** A cleared context that draws in CSS pixels. */
export function blank(canvas, width, height) {
  const ratio = devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

export function sketch(canvas, scene) {
  const pen = blank(canvas, scene.width, scene.height);
  axes(pen, scene);
  paintMarks(pen, scene.marks, scene);
}

export function paintMarks(pen, marks, scene) {
  const { width, height, margin } = scene;
  for (const mark of marks) {
    if (mark.width === 0) continue;
    pen.save();
    if (mark.type !== "label") {
      pen.beginPath();
      pen.rect(margin.l, margin.t, width - margin.l - margin.r, height - margin.t - margin.b);
      pen.clip();
    }
    pen.globalAlpha = mark.opacity ?? 1;
    PAINTERS[mark.type](pen, mark, scene);
    pen.restore();
  }
}

function axes(pen, { x, y, margin, width, height }) {
  const [em, bottom, right] = [fontSize(), height - margin.b, width - margin.r];
  const rule = (name, x0, y0, x1, y1) => {
    pen.fillStyle = color(name);
    pen.fillRect(Math.round(x0), Math.round(y0), Math.max(1, x1 - x0), Math.max(1, y1 - y0));
  };
  for (const [at] of x.ticks) rule("grid", x.pixel(at) - 0.5, margin.t, x.pixel(at), bottom);
  for (const [at] of y.ticks) rule("grid", margin.l, y.pixel(at) - 0.5, right, y.pixel(at));
  if (!x.hidden) rule("line", margin.l, bottom, right, bottom);
  if (!y.hidden) rule("line", margin.l - 1, margin.t, margin.l, bottom);
  Object.assign(pen, { font: `${em}px ${fontFamily()}`, fillStyle: color("muted"), textBaseline: "middle" });
  pen.textAlign = "right";
  for (const [at, text] of y.ticks) pen.fillText(text, margin.l - 4, y.pixel(at));
  pen.textAlign = "center";
  for (const [at, text] of x.ticks) pen.fillText(text, x.pixel(at), bottom + 0.65 * em + 4);
  pen.font = `${x.title.size}px ${fontFamily()}`;
  if (!x.hidden) pen.fillText(x.label, (margin.l + right) / 2 + x.title.shift, height - 0.7 * em);
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.font = `${y.title.size}px ${fontFamily()}`;
  if (!y.hidden) pen.fillText(y.label, -(margin.t + bottom) / 2 - y.title.shift, 0.75 * em);
  pen.restore();
}

function trace(pen, mark, { x, y }) {
  pen.beginPath();
  let joined = false;
  for (let i = 0; i < mark.x.length; i++) {
    const [across, down] = [x.pixel(mark.x[i]), y.pixel(mark.y[i])];
    const drawable = Number.isFinite(across + down);
    if (drawable && joined) pen.lineTo(across, down);
    else if (drawable) pen.moveTo(across, down);
    joined = drawable;
  }
}

/** Corners of the symbols that are not round, for a radius of 1. */
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  triangle: [[0, -1], [1.15, 0.5], [-1.15, 0.5]],
  head: [[0, 0], [0.62, 1.9], [-0.62, 1.9]],
};

export function symbol(pen, kind, across, down, radius, paint, angle = 0) {
  Object.assign(pen, { fillStyle: paint, strokeStyle: paint, lineWidth: 1.6 * zoom() });
  pen.beginPath();
  if (kind === "cross") {
    for (const side of [radius, -radius]) {
      pen.moveTo(across - side, down - radius);
      pen.lineTo(across + side, down + radius);
    }
    return pen.stroke();
  }
  if (kind in CORNERS) {
    const [cos, sin] = [Math.cos, Math.sin].map((turn) => radius * turn((angle * Math.PI) / 180));
    for (const [dx, dy] of CORNERS[kind]) pen.lineTo(across + dx * cos - dy * sin, down + dx * sin + dy * cos);
  } else pen.arc(across, down, radius, 0, 2 * Math.PI);
  if (kind === "hollow" || kind === "half") pen.fillStyle = color("paper");
  if (kind !== "ring") pen.fill();
  if (["hollow", "half", "ring"].includes(kind)) pen.stroke();
  if (kind !== "half") return;
  pen.beginPath();
  pen.arc(across, down, radius, Math.PI / 2, 1.5 * Math.PI);
  pen.fillStyle = paint;
  pen.fill();
}

const PAINTERS = {
  line(pen, mark, scene) {
    Object.assign(pen, { strokeStyle: color(mark.color), lineWidth: mark.width * zoom(), lineJoin: "bevel" });
    pen.setLineDash(DASHES[mark.dash].map((length) => length * zoom()));
    trace(pen, mark, scene);
    pen.stroke();
  },

  shape(pen, mark, scene) {
    pen.fillStyle = color(mark.color);
    trace(pen, mark, scene);
    pen.fill();
  },

  points(pen, mark, { x, y }) {
    const paints = mark.mix ? mixtures(mark) : null;
    const paint = paints ? null : color(mark.color);
    for (let i = 0; i < mark.x.length; i++) {
      const radius = ((mark.size[i] ?? mark.size) * zoom()) / 2;
      symbol(pen, mark.symbol, x.pixel(mark.x[i]), y.pixel(mark.y[i]), radius, paint ?? paints[i], mark.angles?.[i]);
    }
  },

  arrow(pen, mark, scene) {
    PAINTERS.line(pen, { ...mark, dash: "solid" }, scene);
    const [[x0, x1], [y0, y1]] = ["x", "y"].map((key) => Array.from(mark[key], scene[key].pixel));
    const size = 2 * mark.width * zoom();
    pen.translate(x1, y1);
    pen.rotate(Math.atan2(y1 - y0, x1 - x0));
    pen.beginPath();
    for (const [along, aside] of [[0.5, 0], [-1.7, -1], [-1.7, 1]]) pen.lineTo(along * size, aside * size);
    pen.fillStyle = color(mark.color);
    pen.fill();
  },

  label(pen, mark, { x, y }) {
    pen.font = `${mark.bold ? "bold " : ""}${fontSize()}px ${fontFamily()}`;
    Object.assign(pen, { fillStyle: color(mark.color), textAlign: mark.align, textBaseline: "middle" });
    const lines = mark.text.split("\n");
    const [across, down] = [x.pixel(mark.x[0]) + mark.shift[0] * zoom(), y.pixel(mark.y[0]) - mark.shift[1] * zoom()];
    lines.forEach((text, i) => pen.fillText(text, across, down + (i - (lines.length - 1) / 2) * 1.3 * fontSize()));
  },

  image(pen, mark, { x, y }) {
    const [left, right] = edges(mark, "x", x.log).map(x.pixel);
    const [first, last] = edges(mark, "y", y.log).map(y.pixel);
    pen.imageSmoothingEnabled = false;
    pen.transform(right - left, 0, 0, last - first, left, first);
    pen.drawImage(bitmap(mark), 0, 0, 1, 1);
  },
};

const bitmaps = new WeakMap();

function bitmap({ values, shape: [rows, columns], classes, scale, limits: [low, high] }) {
  const theme = document.documentElement.dataset.theme;
  if (bitmaps.get(values)?.theme === theme) return bitmaps.get(values).canvas;
  const palette = (classes?.map(([name]) => name) ?? stops(scale)).map(channels);
  const pixels = new ImageData(columns, rows);
  const last = palette.length - 1;
  values.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    const at = classes ? value : Math.min(Math.max((value - low) / (high - low || 1), 0), 1) * last;
    const [below, above] = [palette[Math.floor(at)], palette[Math.ceil(at)]];
    for (let c = 0; c < 3; c++) pixels.data[4 * i + c] = below[c] + (above[c] - below[c]) * (at % 1);
    pixels.data[4 * i + 3] = 255;
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  bitmaps.set(values, { theme, canvas });
  return canvas;
}

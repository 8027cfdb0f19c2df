// A scene as a Plotly figure, for hover, zoom and export.
import { demo, inflated } from "../demo.js";
import { make } from "../dom.js";
import { root } from "../server.js";
import { color, fontFamily, mixtures, stops, zoom } from "../theme.js";
import { fontSize, format } from "./axes.js";
import { DASHES } from "./sketch.js";

const SYMBOLS = { filled: "circle", hollow: "circle", half: "circle", ring: "circle-open", triangle: "triangle-up", cross: "x-thin", head: "arrow" };
export const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };
let loading = null;

async function source() {
  return demo ? URL.createObjectURL(new Blob([await inflated(demo.plotly).blob()], { type: "text/javascript;charset=utf-8" })) : `${root}_plotly.js`;
}

/** Plotly is large, so it loads after the first sketch is on screen. */
export function loadPlotly() {
  loading ??= source().then((src) => new Promise((resolve, reject) => {
    const onerror = () => ((loading = null), reject(new Error("Plotly did not load")));
    document.head.append(make("script", { src, onload: () => resolve(window.Plotly), onerror }));
  }));
  return loading;
}

/** Plotly reads a subset of HTML in its texts. */
export function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");
}

export function toPlotly(scene) {
  const { x, y, margin, width, height } = scene;
  const font = { family: fontFamily(), size: fontSize(), color: color("muted") };
  const layout = {
    width,
    height,
    font,
    margin: { ...margin, pad: 0, autoexpand: false },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    dragmode: scene.zoomable ? "zoom" : false,
    hovermode: "closest",
    hoverlabel: { bgcolor: color("paper"), bordercolor: color("line"), font: { ...font, color: color("ink") }, align: "left" },
    xaxis: axis(x, scene),
    yaxis: axis(y, scene),
    annotations: [],
    shapes: [],
  };
  const title = { xref: "paper", yref: "paper", showarrow: false, xanchor: "center", yanchor: "middle" };
  if (!x.hidden) layout.annotations.push({ ...title, text: plain(x.label), font: { size: x.title.size }, xshift: x.title.shift, x: 0.5, y: 0, yshift: 0.7 * font.size - margin.b });
  if (!y.hidden) layout.annotations.push({ ...title, text: plain(y.label), font: { size: y.title.size }, yshift: -y.title.shift, x: 0, y: 0.5, xshift: 0.75 * font.size - margin.l, textangle: -90 });
  const data = scene.marks.flatMap((mark) => CONVERTERS[mark.type](mark, scene, layout) ?? []);
  return { data: data.length ? data : [{ x: [], y: [] }], layout };
}

function axis({ low, high, log, ticks, hidden }, { zoomable }) {
  return {
    type: log ? "log" : "linear",
    range: [low, high],
    visible: !hidden,
    fixedrange: !zoomable,
    tickmode: "array",
    tickvals: ticks.map(([at]) => at),
    ticktext: ticks.map(([, text]) => plain(text)),
    ticks: "",
    tickangle: 0,
    ticklabelstandoff: 3,
    gridcolor: color("grid"),
    linecolor: color("line"),
    zeroline: false,
    hoverformat: ".4~g",
  };
}

const common = (mark) => ({ type: "scatter", x: mark.x, y: mark.y, name: plain(mark.name ?? ""), showlegend: Boolean(mark.name) });
const hoverOf = (mark, { x }) => (mark.silent || x.hidden ? "skip" : mark.name ? "x+y+name" : "x+y");
/** Plotly places annotations on a log axis by the logarithm. */
const along = (axis, value) => (axis.log ? Math.log10(value) : value);

const CONVERTERS = {
  line(mark, scene) {
    const dash = DASHES[mark.dash].map((length) => `${length * zoom()}px`).join(",") || "solid";
    const line = { color: color(mark.color, mark.opacity), width: mark.width * zoom(), dash };
    return { ...common(mark), mode: "lines", line, hoverinfo: hoverOf(mark, scene) };
  },

  shape: (mark) => ({ ...common(mark), mode: "none", fill: "toself", fillcolor: color(mark.color, mark.opacity), hoverinfo: "skip" }),

  points(mark, scene, layout) {
    const paint = mark.mix ? mixtures(mark) : color(mark.color);
    const open = mark.symbol === "hollow" || mark.symbol === "half";
    const outlined = open || mark.symbol === "ring" || mark.symbol === "cross";
    const sizes = Array.from(mark.x, (_, i) => (mark.size[i] ?? mark.size) * zoom());
    const marker = {
      symbol: SYMBOLS[mark.symbol] ?? mark.symbol,
      size: sizes,
      angle: mark.angles ?? 0,
      color: open ? color("paper") : paint,
      opacity: mark.opacity,
      line: { color: paint, width: outlined ? 1.6 * zoom() : 0 },
    };
    if (mark.symbol === "half") {
      sizes.forEach((size, i) => {
        if (scene.shows(mark.x[i], mark.y[i])) layout.shapes.push(halfDisc(mark.x[i], mark.y[i], size / 2, mark.mix ? paint[i] : paint));
      });
    }
    const hover = mark.hover ? { hovertext: hoverTexts(mark).map(plain), hoverinfo: "text" } : { hoverinfo: hoverOf(mark, scene) };
    return { ...common(mark), mode: "markers", meta: mark.symbol, marker, ...hover };
  },

  arrow(mark, { x, y }, layout) {
    const ends = { ax: along(x, mark.x[0]), ay: along(y, mark.y[0]), x: along(x, mark.x[1]), y: along(y, mark.y[1]) };
    const look = { arrowcolor: color(mark.color), arrowwidth: mark.width * zoom(), arrowhead: 2, arrowsize: 0.9 };
    layout.annotations.push({ ...ends, ...look, axref: "x", ayref: "y", text: "" });
  },

  label(mark, { x, y }, layout) {
    layout.annotations.push({
      x: along(x, mark.x[0]),
      y: along(y, mark.y[0]),
      xshift: mark.shift[0] * zoom(),
      yshift: mark.shift[1] * zoom(),
      xanchor: mark.align,
      yanchor: "middle",
      text: mark.bold ? `<b>${plain(mark.text)}</b>` : plain(mark.text),
      font: { color: color(mark.color) },
      borderpad: 0,
      showarrow: false,
    });
  },

  image(mark, scene) {
    const { values, classes, shape: [rows, columns] } = mark;
    const z = Array.from({ length: rows }, (_, row) => values.subarray(row * columns, (row + 1) * columns));
    const names = classes?.map(([name]) => name) ?? stops(mark.scale);
    const colorscale = classes
      ? names.flatMap((name, i) => [i, i + 1].map((edge) => [edge / names.length, color(name)]))
      : names.map((name, i) => [i / (names.length - 1), color(name)]);
    const [zmin, zmax] = classes ? [-0.5, names.length - 0.5] : mark.limits;
    const labels = classes?.map(([, label]) => plain(label));
    const hover = labels ? { text: z.map((row) => Array.from(row, (i) => labels[i])), hoverinfo: "x+y+text" } : { hoverinfo: "x+y+z", zhoverformat: ".3~g" };
    const [x, y] = [centres(mark.x, columns, scene.x.log), centres(mark.y, rows, scene.y.log)];
    return { type: "heatmap", x, y, z, zmin, zmax, colorscale, opacity: mark.opacity, showscale: false, hoverongaps: false, ...hover };
  },
};

/** A list of texts, or a template and a row of values for each point. */
function hoverTexts({ hover, x }) {
  if (Array.isArray(hover)) return hover;
  let at = 0;
  const worded = () => hover.template.replaceAll("{}", () => format(hover.values[at++], hover.digits));
  return Array.from(x, () => worded().replaceAll(" + 0i", "").replaceAll("+ −", "− "));
}

export function centres([first, last], count, log) {
  const share = (i) => i / Math.max(count - 1, 1);
  return Array.from({ length: count }, (_, i) => (log ? first * (last / first) ** share(i) : first + (last - first) * share(i)));
}

/** Plotly has no half-filled marker. */
function halfDisc(x, y, r, fillcolor) {
  const path = `M0,${-r} C${-1.33 * r},${-r} ${-1.33 * r},${r} 0,${r} Z`;
  return { type: "path", path, xsizemode: "pixel", ysizemode: "pixel", xanchor: x, yanchor: y, fillcolor, line: { width: 0 } };
}

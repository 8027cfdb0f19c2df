// One plot: sketched on a canvas while anything moves, and handed to Plotly at rest.
import { clock } from "../clock.js";
import { make } from "../dom.js";
import { state } from "../state.js";
import { color, onThemeChange, zoom } from "../theme.js";
import { layOut } from "./axes.js";
import { bindGestures } from "./gestures.js";
import { showLegend } from "./legend.js";
import { CONFIG, loadPlotly, toPlotly } from "./plotly.js";
import { blank, sketch, symbol } from "./sketch.js";
import { FLAT_AXES, project } from "./space.js";

const REST = 250; // milliseconds without a change before Plotly takes over

export class Plot {
  constructor(host, title) {
    this.canvas = make("canvas", { className: "sketch" });
    this.graph = make("div", { className: "graph", ariaHidden: "true" });
    this.overlay = make("canvas", { className: "overlay" });
    this.area = make("div", { className: "area", role: "img" }, this.canvas, this.graph, this.overlay);
    this.legend = make("div", { className: "legend" });
    this.unzoom = make("button", { className: "button unzoom", hidden: true }, "Reset zoom");
    this.unzoom.onclick = this.area.ondblclick = () => this.zoomTo(null);
    host.append(this.area, this.legend, this.unzoom);
    Object.assign(this, { title, figure: null, scene: null, zoomed: null, pinned: null, turning: false });
    this.view = { yaw: 0.6, pitch: 0.42 };
    this.size = [0, 0];
    this.resizes = new ResizeObserver(([{ contentRect }]) => {
      this.size = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      this.paint();
    });
    this.resizes.observe(this.area);
    this.subscriptions = [
      onThemeChange(() => this.paint()),
      clock.subscribe(() => this.paintOverlay()),
      state.subscribe(() => this.figure?.follow && this.paintOverlay()),
    ];
    bindGestures(this);
  }

  dispose() {
    clearTimeout(this.timer);
    this.resizes.disconnect();
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.scene = null;
    window.Plotly?.purge(this.graph);
  }

  show(figures) {
    const layers = figures.toSorted((a, b) => a.layer - b.layer);
    const marks = layers.flatMap((layer) => layer.marks).map(({ at: [x, y, z], ...mark }) => ({ ...mark, x, y, z }));
    const note = layers.map((layer) => layer.note).filter(Boolean).join(" ");
    const kind = JSON.stringify(layers[0].axes.map((axis) => [axis?.label, axis?.log]));
    if (kind !== this.figure?.kind) this.zoomed = null;
    this.figure = { ...layers[0], marks, note, kind };
    const { axes, follow, action } = this.figure;
    const names = axes.map((axis) => axis?.label).filter(Boolean).join(", ");
    this.area.ariaLabel = `${this.title}${names && `: ${names}`}.${axes[2] ? " Arrow keys rotate it." : ""}`;
    this.area.dataset.gesture = axes[2] ? "turn" : follow ? "follow" : action ? "click" : "zoom";
    if (axes[2]) this.area.tabIndex = 0;
    else this.area.removeAttribute("tabindex");
    this.paint();
  }

  /** Keep the curves now on screen, faint, under whatever comes next. */
  pin(wanted) {
    const curves = this.figure.marks.filter((mark) => mark.type === "line" && mark.dash === "solid");
    const faint = { name: "pinned run", color: "muted", opacity: 0.55, dash: "dot", clock: null };
    const marks = curves.map((mark) => ({ ...mark, ...faint }));
    this.pinned = wanted && !this.figure.follow ? { kind: this.figure.kind, marks } : null;
    this.paint();
  }

  zoomTo(ranges) {
    this.zoomed = ranges;
    this.paint();
  }

  get marks() {
    const { kind, marks } = this.figure;
    return this.pinned?.kind === kind ? [...this.pinned.marks, ...marks] : marks;
  }

  /** Flat marks inside laid-out axes, which is all that either painter needs. */
  compose(width, height) {
    const { axes, equal } = this.figure;
    const marks = axes[2] ? project(axes, this.marks, this.view) : this.marks;
    const scene = layOut(axes[2] ? FLAT_AXES : axes, marks, width, height, equal || Boolean(axes[2]), this.zoomed);
    const { x, y, margin } = scene;
    const between = (at, low, high) => at >= low - 1 && at <= high + 1;
    scene.shows = (across, up) =>
      between(x.pixel(across), margin.l, width - margin.r) && between(y.pixel(up), margin.t, height - margin.b);
    scene.marks = marks
      .filter((mark) => mark.type !== "label" || scene.shows(mark.x[0], mark.y[0]))
      .map((mark) => ({ ...mark, x: toEdges(mark.x, x), y: toEdges(mark.y, y) }));
    scene.zoomable = this.area.dataset.gesture === "zoom";
    return scene;
  }

  paint() {
    if (!this.figure) return;
    showLegend(this.legend, this.marks, this.figure.note);
    this.unzoom.hidden = !this.zoomed;
    if (Math.min(...this.size) < 50) return;
    this.scene = this.compose(...this.size);
    sketch(this.canvas, this.scene);
    this.area.classList.remove("resting");
    this.paintOverlay();
    this.restSoon();
  }

  restSoon() {
    clearTimeout(this.timer);
    const scene = this.scene;
    this.timer = setTimeout(async () => {
      const Plotly = state.dragging ? null : await loadPlotly().catch(() => null);
      if (scene !== this.scene) return;
      if (!Plotly || state.dragging || this.turning) return this.restSoon();
      const first = !this.graph.on;
      await Plotly.react(this.graph, { ...toPlotly(scene), config: CONFIG });
      if (first) this.graph.on("plotly_relayout", () => this.zoomTo(["xaxis", "yaxis"].map((key) => this.graph.layout[key].range)));
      if (scene === this.scene) this.area.classList.add("resting");
    }, REST);
  }

  /** The current setting, on a plot that follows parameters. */
  cursorMarks() {
    const [x, y] = (this.figure.follow ?? []).map((name) => name && Number(state.values[name] || NaN));
    if (x === undefined) return [];
    if (y === null) {
      const ends = toEdges([-Infinity, Infinity], this.scene.y);
      return [{ type: "line", x: [x, x], y: ends, color: "ink", width: 1.4, dash: "solid", opacity: 0.8 }];
    }
    const dot = { type: "points", x: [x], y: [y], color: "ink", opacity: 1 };
    return [{ ...dot, symbol: "hollow", size: 13 }, { ...dot, symbol: "filled", size: 5 }];
  }

  paintOverlay() {
    const runners = clock.seconds > 0 ? (this.scene?.marks.filter((mark) => mark.clock) ?? []) : [];
    if (!this.scene || !(runners.length || this.figure.follow || this.overlayUsed)) return;
    const { x, y, width, height } = this.scene;
    const pen = blank(this.overlay, width, height);
    const marks = this.cursorMarks();
    for (const run of runners) {
      const i = Math.round((clock.timeIn(run.clock) / run.clock) * (run.x.length - 1));
      const dot = { type: "points", symbol: "filled", x: [run.x[i]], y: [run.y[i]] };
      if (this.scene.shows(run.x[i], run.y[i])) marks.push({ ...dot, color: "paper", size: 14 }, { ...dot, color: run.color, size: 10 });
    }
    this.overlayUsed = marks.length > 0;
    for (const mark of marks) {
      const [across, down] = [x.pixel(mark.x[0]), y.pixel(mark.y[0])];
      if (mark.type === "points") symbol(pen, mark.symbol, across, down, (mark.size * zoom()) / 2, color(mark.color));
      else {
        pen.fillStyle = color(mark.color, mark.opacity);
        pen.fillRect(across - 0.7 * zoom(), down, 1.4 * zoom(), y.pixel(mark.y[1]) - down);
      }
    }
  }
}

/** ±infinity stands for the edge of the plot. */
function toEdges(values, { low, high, log }) {
  if (!values.includes(Infinity) && !values.includes(-Infinity)) return values;
  const [least, most] = [Math.min(low, high), Math.max(low, high)].map((end) => (log ? 10 ** end : end));
  return Array.from(values, (value) => (value === Infinity ? most : value === -Infinity ? least : value));
}

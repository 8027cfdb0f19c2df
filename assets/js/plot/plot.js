// One plot: sketched on a canvas while anything moves, and handed to Plotly at rest.
import { clock } from "../clock.js";
import { assign, make, morph } from "../dom.js";
import { rangeOf } from "../slider/scale.js";
import { state } from "../state.js";
import { color, onThemeChange } from "../theme.js";
import { layOut } from "./axes.js";
import { arrowsOf } from "./field.js";
import { bindGestures, zoomAbout } from "./gestures.js";
import { heads } from "./heads.js";
import { keptInside, titleFit } from "./labels.js";
import { showLegend } from "./legend.js";
import { CONFIG, loadPlotly, toPlotly } from "./plotly.js";
import { Runners } from "./runners.js";
import { blank, paintMarks, sketch } from "./sketch.js";
import { project } from "./space.js";

const REST = 250; // milliseconds without a change before Plotly takes over

export class Plot {
  constructor(host, title, fail) {
    this.canvas = make("canvas", { className: "sketch" });
    this.graph = make("div", { className: "graph", ariaHidden: "true" });
    this.overlay = make("canvas", { className: "overlay" });
    this.area = make("div", { className: "area", role: "img" }, this.canvas, this.graph, this.overlay);
    this.legend = make("div", { className: "legend" });
    this.unzoom = make("button", { className: "link unzoom", hidden: true }, "Reset zoom");
    this.unzoom.onclick = this.area.ondblclick = () => {
      state.set(Object.fromEntries(this.followed.map((name) => [`${name}_range`, ""])));
      this.zoomTo(null);
    };
    const closer = "Zoom in on the present setting";
    this.zoomIn = make("button", { className: "icon zoom", title: closer, ariaLabel: closer, hidden: true });
    this.zoomIn.onclick = () => zoomAbout(this, this.followed.map((name, i) => this.scene[i ? "y" : "x"].pixel(Number(state.values[name]))), 0.25);
    this.callout = make("div", { className: "callout", role: "status", hidden: true });
    host.append(this.area, this.legend, this.callout);
    host.closest(".panel")?.querySelector(".tools").prepend(this.unzoom, this.zoomIn);
    this.runners = new Runners();
    Object.assign(this, { title, figure: null, scene: null, zoomed: null, pinned: null, turning: false });
    this.view = { yaw: 0.6, pitch: 0.42 };
    this.size = [0, 0];
    this.resizes = new ResizeObserver(([{ contentRect }]) => {
      this.size = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      try {
        this.paint();
      } catch (error) {
        fail(error);
      }
    });
    this.resizes.observe(this.area);
    this.subscriptions = [
      onThemeChange(() => this.paint()),
      clock.subscribe(() => (this.figure?.traces || this.figure?.marks.some((mark) => mark.clock)) && this.paintOverlay()),
      state.subscribe((names) => {
        if (this.followed.some((name) => names.includes(`${name}_range`))) this.paint();
        else if (this.followed.some((name) => names.includes(name))) this.paintOverlay();
      }),
    ];
    bindGestures(this);
  }

  dispose() {
    clearTimeout(this.timer);
    this.resizes.disconnect();
    this.unzoom.remove();
    this.zoomIn.remove();
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.scene = null;
    window.Plotly?.purge(this.graph);
  }

  show(figures) {
    const layers = [...figures].sort((a, b) => a.layer - b.layer);
    const placed = layers.flatMap((layer) => layer.marks).filter(({ at }) => at.length > 2 === Boolean(layers[0].axes[2]));
    const marks = placed.map(({ at: [x, y, z], ...mark }) => ({ ...mark, x, y, z }));
    const note = layers.map((layer) => layer.note).filter(Boolean).join(" ");
    const kind = JSON.stringify(layers[0].axes.map((axis) => [axis?.label, axis?.log]));
    if (kind !== this.figure?.kind) this.zoomed = null;
    if (layers[0].yaw !== this.figure?.yaw) this.view.yaw = layers[0].yaw ?? 0.6;
    this.figure = { ...layers[0], marks, note, kind };
    const { axes, follow, action } = this.figure;
    const names = axes.map((axis) => axis?.label).filter(Boolean).join(", ");
    this.area.ariaLabel = `${this.title}${names && `: ${names}`}.${axes[2] ? " Arrow keys rotate it." : ""}`;
    assign(this.area.dataset, "gesture", axes[2] ? "turn" : follow ? "follow" : action ? "click" : "zoom");
    if (axes[2]) assign(this.area, "tabIndex", 0);
    else this.area.removeAttribute("tabindex");
    this.paint();
  }

  /** The parameters that its axes stand for. */
  get followed() {
    return this.figure?.follow?.filter((name) => name in state.values) ?? [];
  }

  /** Keep the curves now on screen, or the points meant for it, faint, under whatever comes next. */
  pin(wanted) {
    const points = this.figure.marks.filter((mark) => mark.kept);
    const curves = points.length ? points : this.figure.marks.filter((mark) => mark.type === "line" && mark.dash === "solid" && mark.width);
    const faint = points.length
      ? { name: "pinned", color: "muted", symbol: "ring", size: 9, kept: false }
      : { name: "pinned run", color: "muted", opacity: 0.55, width: 1.4, dash: "dot", clock: null, arrows: false };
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
    const still = this.marks.filter((mark) => !(mark.clock && (this.figure.carried || !mark.width)));
    const flat = axes[2] ? project(axes, still, this.view, width, height) : { axes: axes.map((axis, i) => narrowed(axis, this.followed[i])), marks: still };
    const marks = flat.marks;
    const scene = layOut(flat.axes, axes[2] ? marks : this.marks, width, height, equal || Boolean(axes[2]), this.zoomed);
    scene.flatten = flat.flatten ?? ((mark) => mark);
    const { x, y, margin } = scene;
    x.title = titleFit(x.label, (width + margin.l - margin.r) / 2, width);
    y.title = titleFit(y.label, (height + margin.t - margin.b) / 2, height);
    const between = (at, low, high) => at >= low - 1 && at <= high + 1;
    scene.shows = (across, up) =>
      between(x.pixel(across), margin.l, width - margin.r) && between(y.pixel(up), margin.t, height - margin.b);
    scene.marks = marks
      .filter((mark) => mark.type !== "label" || scene.shows(mark.x[0], mark.y[0]))
      .map((mark) => ({ ...mark, x: toEdges(mark.x, x), y: toEdges(mark.y, y) }))
      .map((mark) => (mark.type === "label" ? keptInside(mark, scene) : mark))
      .map((mark) => (mark.type === "field" ? arrowsOf(mark, scene) : mark))
      .flatMap((mark) => (mark.arrows ? [...(mark.width ? [mark] : []), heads(mark, scene)] : mark));
    scene.zoomable = this.area.dataset.gesture === "zoom";
    return scene;
  }

  paint() {
    if (!this.figure) return;
    showLegend(this.legend, this.marks, this.figure.note);
    assign(this.unzoom, "hidden", !this.zoomed && !this.followed.some((name) => rangeOf(name).zoomed));
    assign(this.zoomIn, "hidden", !this.followed.length);
    if (Math.min(...this.size) < 50) return;
    this.scene = this.compose(...this.size);
    sketch(this.canvas, this.scene);
    this.area.classList.toggle("resting", false);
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
      return [{ type: "line", x: [x, x], y: ends, color: "ink", width: 1.2, dash: "dash", opacity: 0.6 }];
    }
    const dot = { type: "points", x: [x], y: [y], color: "ink", opacity: 1 };
    return [{ ...dot, symbol: "hollow", size: 13 }, { ...dot, symbol: "filled", size: 5 }];
  }

  /** What happens at the special point that the parameter is exactly on. */
  showCallout() {
    const here = (this.figure.stops ?? []).filter(([value]) => value === Number(state.values[this.followed[0]]));
    const stop = here.find((each) => each[1] === this.chosen) ?? here.at(-1);
    assign(this.callout, "hidden", !stop);
    if (!stop || stop === this.told) return;
    morph(this.callout, [(this.told = stop)[2]]);
    this.callout.classList.toggle("low", this.scene.y.pixel(stop[1]) < this.size[1] / 2);
  }

  paintOverlay() {
    if (!this.scene || Math.min(...this.size) < 50) return;
    this.showCallout();
    const marks = [...this.cursorMarks(), ...this.runners.marks(this.figure).map((mark) => this.scene.flatten(mark))];
    if (!marks.length && !this.overlayUsed) return;
    this.overlayUsed = marks.length > 0;
    const { width, height } = this.scene;
    const pen = blank(this.overlay, width, height);
    paintMarks(pen, marks, this.scene);
    if (!this.box) return;
    const [[left, top], [right, bottom]] = this.box;
    pen.fillStyle = color("accent", 0.15);
    pen.fillRect(left, this.followed[1] ? top : 0, right - left, this.followed[1] ? bottom - top : height);
  }
}

/** An axis along a parameter shows no more than its slider does. */
function narrowed(axis, name) {
  if (!name || !rangeOf(name).zoomed) return axis;
  const { low, high } = rangeOf(name);
  const range = [Math.max(axis.range[0], low), Math.min(axis.range[1], high)];
  return { ...axis, range: range[0] < range[1] ? range : axis.range };
}

/** ±infinity stands for the edge of the plot. */
function toEdges(values, { low, high, log }) {
  if (!values.includes(Infinity) && !values.includes(-Infinity)) return values;
  const [least, most] = [Math.min(low, high), Math.max(low, high)].map((end) => (log ? 10 ** end : end));
  return Array.from(values, (value) => (value === Infinity ? most : value === -Infinity ? least : value));
}

// Saving a plot as a picture, or its marks as a table.
import { save } from "../dom.js";
import { color } from "../theme.js";
import { CONFIG, centres, loadPlotly, toPlotly } from "./plotly.js";

export async function exportPlot(plot, name, format) {
  if (format === "csv") {
    const text = table(plot.figure);
    const mark = /[^\p{ASCII}]/u.test(text) ? "\ufeff" : ""; // without it, Excel reads Greek letters as Latin ones
    return save(`${name}.csv`, URL.createObjectURL(new Blob([mark, text], { type: "text/csv" })));
  }
  const [width, height, legendRoom] = [900, 560, 60];
  const scene = plot.compose(width, height - legendRoom);
  scene.marks = [...scene.marks, ...plot.cursorMarks()];
  const { data, layout } = toPlotly(scene);
  const seen = new Set([""]);
  for (const trace of data) {
    // Plotly's legend cannot draw the half that tells a saddle from an unstable point.
    if (trace.meta === "half") trace.marker.symbol = "circle-x";
    trace.showlegend &&= !seen.has(trace.name);
    seen.add(trace.name);
  }
  Object.assign(layout, { height, paper_bgcolor: color("paper"), showlegend: true });
  layout.margin.t += legendRoom;
  layout.legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  const Plotly = await loadPlotly();
  const options = { format, width, height, scale: format === "png" ? 2 : 1 };
  save(`${name}.${format}`, await Plotly.toImage({ data, layout, config: CONFIG }, options));
}

function table({ axes, marks }) {
  const keys = axes[2] ? ["x", "y", "z"] : ["x", "y"];
  const hasImage = marks.some((mark) => mark.type === "image");
  const rows = [["series", ...keys.map((key, i) => axes[i].label || key), ...(hasImage ? ["value"] : [])]];
  marks.forEach((mark, index) => {
    const series = mark.name || `${mark.type} ${index + 1}`;
    if (mark.type === "image") {
      const [x, y] = [centres(mark.x, mark.shape[1], axes[0].log), centres(mark.y, mark.shape[0], axes[1].log)];
      mark.values.forEach((value, i) => {
        rows.push([series, x[i % x.length], y[Math.floor(i / x.length)], mark.classes?.[value]?.[1] ?? value]);
      });
    } else if (mark.type !== "label") {
      for (let i = 0; i < mark.x.length; i++) {
        const point = keys.map((key) => mark[key][i]);
        if (point.every(Number.isFinite)) rows.push([series, ...point, ...(hasImage ? [""] : [])]);
      }
    }
  });
  return rows.map((row) => row.map(cell).join(",")).join("\r\n") + "\r\n";
}

function cell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? Number(value.toPrecision(7)) : "";
  const safe = /^ *[=+\-@\t\r]/.test(value) ? `'${value}` : value; // or a spreadsheet would run it
  return /[",\n\r]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

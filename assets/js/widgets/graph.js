// A graph that lights up as a run walks it, and that the user edits. It writes `graph` and `dwells`.
import { clock } from "../clock.js";
import { make, morph } from "../dom.js";
import * as edits from "../networks/edits.js";
import { inspector } from "../networks/inspector.js";
import { layout, picture, tree } from "../networks/picture.js";
import { notify } from "../notice.js";
import { state } from "../state.js";

const GLOW = 0.45; // seconds for which an arrow stays lit

export default function graphEditor(host) {
  const [sheet, bar] = [make("div", { className: "sheet" }), make("div", { className: "inspector" })];
  host.classList.add("graph-editor");
  host.append(sheet, bar);
  let [graph, chosen, shape, from] = [null, null, null, null];

  function draw() {
    if (!graph || !sheet.clientWidth) return;
    const edge = graph.edges.findIndex((each) => edits.edgeName(graph, each) === state.values.exit);
    if (chosen?.kind !== "state" || chosen.index >= graph.states.length) chosen = edge < 0 ? null : { kind: "edge", index: edge };
    shape = layout(graph.states.length, sheet.clientWidth, sheet.clientHeight);
    morph(sheet, [tree("svg", { role: "group", "aria-label": "States and arrows" }, ...picture(graph, shape, chosen))]);
    morph(bar, inspector(graph, chosen));
    light();
  }

  function light() {
    if (!host.isConnected) return stops.forEach((stop) => stop());
    if (!graph?.walk) return;
    const { times, states, end } = graph.walk;
    const now = clock.timeIn(end);
    const visit = Math.max(times.findLastIndex((time) => time <= now), 0);
    const fresh = visit > 0 && now - times[visit] < GLOW * clock.pace(end);
    for (const each of sheet.querySelectorAll("[data-kind]")) {
      const [source, target] = graph.edges[each.dataset.index] ?? [];
      const lit = each.dataset.kind === "state" ? Number(each.dataset.index) === states[visit] : fresh && source === states[visit - 1] && target === states[visit];
      each.classList.toggle("lit", lit);
    }
  }

  function commit(next, choice = chosen) {
    [graph, chosen] = [{ ...next, walk: null }, choice];
    const exit = choice?.kind === "edge" ? edits.edgeName(graph, graph.edges[choice.index]) : "";
    state.set({ ...edits.spelt(graph), exit, distance: "1" });
    draw();
  }

  function choose(choice) {
    chosen = choice;
    const exit = choice?.kind === "edge" ? edits.edgeName(graph, graph.edges[choice.index]) : "";
    if (exit !== state.values.exit && (exit || state.values.distance === "1")) state.set({ exit, distance: "1" });
    draw();
  }

  const remove = ({ kind, index }) => (kind === "edge" || graph.states.length > 1) && commit((kind === "edge" ? edits.withoutEdge : edits.withoutState)(graph, index), null);
  const itemOf = (target) => {
    const { kind, index } = target.closest("[data-kind=state], [data-kind=edge]")?.dataset ?? {};
    return kind ? { kind, index: Number(index) } : null;
  };
  const pointOf = ({ clientX, clientY }) => [clientX - sheet.getBoundingClientRect().left, clientY - sheet.getBoundingClientRect().top];
  const stateAt = ([x, y], reach) => shape.places.findIndex(([a, b]) => Math.hypot(x - a, y - b) < reach * shape.radius);

  sheet.onpointerdown = (event) => {
    const item = itemOf(event.target);
    from = item?.kind === "state" && !event.button ? item.index : null;
    if (from !== null) sheet.setPointerCapture(event.pointerId);
  };
  // A swipe up or down scrolls, unless it begins on the state that is chosen.
  sheet.addEventListener("touchstart", (event) => event.target.closest(".state[aria-pressed=true]") && event.preventDefault(), { passive: false });
  sheet.onpointermove = (event) => {
    if (from === null) return;
    const ends = [...shape.places[from], ...pointOf(event)];
    ["x1", "y1", "x2", "y2"].forEach((name, k) => sheet.querySelector(".draft").setAttribute(name, ends[k]));
  };
  sheet.onpointercancel = () => {
    from = null;
    draw();
  };
  sheet.onpointerup = (event) => {
    const [source, point] = [from, pointOf(event)];
    from = null;
    if (source === null) return event.button || choose(itemOf(event.target));
    const target = stateAt(point, 1.4);
    const inside = point[0] > 0 && point[1] > 0 && point[0] < sheet.clientWidth && point[1] < sheet.clientHeight;
    if (target >= 0 && target !== source) commit(edits.withEdge(graph, source, target), null);
    else if (target < 0 && inside && graph.states.length < edits.MOST_STATES) commit(edits.withEdge(edits.withState(graph), source, graph.states.length), null);
    else choose({ kind: "state", index: source });
  };
  sheet.onkeydown = (event) => {
    const item = itemOf(event.target);
    if (item && ["Delete", "Backspace"].includes(event.key)) remove(item);
    if (!item || !["Enter", " "].includes(event.key)) return;
    choose(item);
    bar.querySelector("[data-edit]").focus();
  };
  bar.onkeydown = ({ key }) => {
    if (key !== "Escape" || !chosen) return;
    sheet.querySelector("[aria-pressed=true]")?.focus();
    choose(null);
  };
  bar.onclick = ({ target }) => {
    if (target.dataset.edit === "add") commit(edits.withState(graph), { kind: "state", index: graph.states.length });
    else if (target.dataset.edit === "remove") remove(chosen);
  };
  bar.onchange = ({ target }) => {
    if (!chosen) return;
    const next = typed(graph, chosen.index, target.dataset.edit, target.value.trim().replace(/\s+/g, " "));
    notify("graph", typeof next === "string" ? next : "");
    if (target.tagName === "SELECT") target.value = "";
    if (typeof next !== "string") commit(next);
  };

  const observer = new ResizeObserver(draw);
  observer.observe(sheet);
  const stops = [clock.subscribe(light), state.subscribe((names) => names.includes("exit") && draw()), () => observer.disconnect()];
  return (data) => {
    graph = data;
    if (from === null) draw();
  };
}

/** The graph with what was typed in a box, or why not. */
function typed(graph, index, edit, text) {
  const value = Number(text.replace(",", ".").replace("%", ""));
  if (edit === "link") return text ? edits.withEdge(graph, index, value) : "";
  if (edit === "dwell") return value > 0 && value <= 1e9 ? edits.changed(graph, "dwells", index, value) : `The mean dwell of “${graph.states[index]}” must be a positive number.`;
  if (edit === "share") return value > 0 && value < 100 ? edits.withShare(graph, index, value / 100) : "A share must lie between 0 and 100%.";
  if (graph.states.some((name, k) => name === text && k !== index)) return `There is already a state “${text}”.`;
  return /^[^,;:>→]{0,29}[^,;:>→-]$/u.test(text) ? edits.changed(graph, "states", index, text) : "A name has 1 to 30 letters, and none of , ; : >";
}

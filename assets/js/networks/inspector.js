// The row of boxes under a graph, for the state or arrow that is chosen.
import { edgeName, MOST_STATES } from "./edits.js";
import { tree } from "./picture.js";

const box = (label, edit, value) => tree("label", {}, label, tree("input", { type: "text", "data-edit": edit, value, autocomplete: "off" }));
const button = (label, edit) => tree("button", { type: "button", class: "button", "data-edit": edit }, label);

export function inspector(graph, chosen) {
  if (chosen?.kind === "state") {
    const free = graph.states.map((name, to) => [name, to]).filter(([, to]) => to !== chosen.index && !graph.edges.some((each) => each[0] === chosen.index && each[1] === to));
    const options = free.map(([name, to]) => tree("option", { value: to }, name));
    return [
      box("Name", "name", graph.states[chosen.index]),
      box("Dwell", "dwell", Number(graph.dwells[chosen.index].toPrecision(4))),
      free.length && tree("select", { "data-edit": "link", "aria-label": "Draw an arrow to" }, tree("option", { value: "" }, "Arrow to…"), ...options),
      graph.states.length > 1 && button("Remove", "remove"),
    ].filter((each) => each);
  }
  if (chosen) {
    const edge = graph.edges[chosen.index];
    const rivals = graph.edges.filter((each) => each[0] === edge[0]).length > 1;
    const share = rivals ? box("Share (%)", "share", Number((100 * edge[2]).toPrecision(3))) : tree("span", { class: "help" }, "The only way out");
    return [tree("b", {}, edgeName(graph, edge).replace(">", " → ")), share, button("Remove", "remove")];
  }
  const advice = tree("span", { class: "help" }, "Drag between states to draw an arrow. Click to edit.");
  return graph.states.length < MOST_STATES ? [button("Add a state", "add"), advice] : [advice];
}

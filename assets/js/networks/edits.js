// Changes to a graph { states, dwells, edges: [[from, to, share]] }. Each gives a new one.

export const MOST_STATES = 12;

export const edgeName = ({ states }, [from, to]) => `${states[from]}>${states[to]}`;

/** The fields that spell it. A state that is out of turn is named first, which fixes its place. */
export function spelt(graph) {
  const { states, dwells, edges } = graph;
  const rivals = (from) => edges.filter((each) => each[0] === from).length > 1;
  const arrows = edges.map((edge) => edgeName(graph, edge) + (rivals(edge[0]) ? `:${Number(edge[2].toPrecision(3))}` : ""));
  const met = [...new Set(edges.flatMap(([from, to]) => [from, to]))];
  const inTurn = met.length === states.length && met.every((state, k) => state === k);
  return { graph: [...(inTurn ? [] : states), ...arrows].join(","), dwells: states.map((name, k) => `${name}:${Number(dwells[k].toPrecision(4))}`).join(",") };
}

export function withState(graph) {
  const name = [..."ABCDEGHIJKLMN"].find((letter) => !graph.states.includes(letter));
  const usual = graph.dwells.toSorted((a, b) => a - b)[graph.dwells.length >> 1];
  return { ...graph, states: [...graph.states, name], dwells: [...graph.dwells, usual] };
}

export function withoutState(graph, state) {
  const kept = (_, k) => k !== state;
  const edges = graph.edges.filter(([from, to]) => from !== state && to !== state);
  const moved = edges.map(([from, to, share]) => [from - (from > state), to - (to > state), share]);
  return balanced({ ...graph, states: graph.states.filter(kept), dwells: graph.dwells.filter(kept), edges: moved });
}

export function withEdge(graph, from, to) {
  const own = graph.edges.filter((each) => each[0] === from);
  if (own.some((each) => each[1] === to)) return graph;
  return withShare({ ...graph, edges: [...graph.edges, [from, to, 1]] }, graph.edges.length, 1 / (own.length + 1));
}

export const withoutEdge = (graph, edge) => balanced({ ...graph, edges: graph.edges.filter((_, k) => k !== edge) });

/** Its rivals divide the rest as they did before. */
export function withShare(graph, edge, share) {
  const from = graph.edges[edge][0];
  const rest = graph.edges.reduce((sum, each, k) => sum + (each[0] === from && k !== edge ? each[2] : 0), 0);
  const scaled = (each, k) => (k === edge ? share : each[0] === from ? (each[2] * (1 - share)) / rest : each[2]);
  return { ...graph, edges: graph.edges.map((each, k) => [each[0], each[1], Math.max(scaled(each, k), 0.002)]) };
}

export const changed = (graph, field, index, value) => ({ ...graph, [field]: graph[field].with(index, value) });

function balanced(graph) {
  const total = (from) => graph.edges.reduce((sum, each) => sum + (each[0] === from ? each[2] : 0), 0);
  return { ...graph, edges: graph.edges.map(([from, to, share]) => [from, to, share / total(from) || 0.002]) };
}

// The page's lanes, and what `#live` and each panel say about them.
import { assign } from "./dom.js";
import { Lane } from "./lane.js";
import { panelSlots } from "./slots.js";
import { state } from "./state.js";

let [lanes, tracks, page] = [[], [], null];

export function startLanes(main) {
  page = main;
  lanes = state.config.lanes.map((spec) => new Lane(spec, report));
  state.subscribe(update);
  state.onPoint(() => lanes.forEach((lane) => lane.ahead?.plan()));
  addEventListener("pagehide", () => [...lanes, ...tracks].forEach((lane) => lane.release()));
  update();
}

/** For sliders that come and go: a copy of the page's lane "track" for each of `fields`. */
export function setTracks(fields) {
  const spec = state.config.lanes.find((each) => each.name === "track");
  for (const lane of tracks.filter((each) => !fields.includes(each.but[0]))) lane.close();
  tracks = fields.map((field) => {
    const own = { but: [field], slots: [`track-${field}`], fixed: { _of: field.slice(state.config.prefix.length) } };
    return tracks.find((each) => each.but[0] === field) ?? new Lane({ ...spec, ...own }, report);
  });
}

function update() {
  for (const lane of [...lanes, ...tracks]) lane.update();
  report();
}

function report() {
  if (!page) return;
  const [whole, first] = [state.query(), lanes.find((lane) => lane.wanted !== null)];
  const mark = (element, name, text) => assign(element.dataset, name, text);
  if (first?.whole !== undefined) mark(page, "shown", first.shown === first.wanted ? whole : first.whole);
  for (const each of panelSlots()) {
    const shown = each.shown(whole);
    if (shown !== null) mark(each.panel, "shown", shown);
  }
  mark(page, "busy", String(state.reading || [...lanes, ...tracks].some((lane) => lane.busy)));
}

// The page's lanes, and what `#live` and each panel say about them.
import { assign } from "./dom.js";
import { Lane } from "./lane.js";
import { panelSlots } from "./slots.js";
import { state } from "./state.js";

export function startLanes(page) {
  const report = () => {
    const [whole, first] = [state.query(), lanes.find((lane) => lane.wanted !== null)];
    const mark = (element, name, text) => assign(element.dataset, name, text);
    if (first?.whole !== undefined) mark(page, "shown", first.shown === first.wanted ? whole : first.whole);
    for (const each of panelSlots()) {
      const shown = each.shown(whole);
      if (shown !== null) mark(each.panel, "shown", shown);
    }
    mark(page, "busy", String(lanes.some((lane) => lane.busy)));
  };
  const lanes = state.config.lanes.map((spec) => new Lane(spec, report));
  const update = () => {
    for (const lane of lanes) lane.update();
    report();
  };
  state.subscribe(update);
  state.onPoint(() => lanes.forEach((lane) => lane.ahead?.plan()));
  addEventListener("pagehide", () => lanes.forEach((lane) => lane.release()));
  update();
}

// Arranging the panels by tab, and the tools in their headers.
import { clock } from "./clock.js";
import { download } from "./download.js";
import { notify } from "./notice.js";
import { exportPlot } from "./plot/export.js";
import { slot } from "./slots.js";
import { state } from "./state.js";

export function bindPanels(main) {
  const grid = main.querySelector(".grid");
  let arranged = "";
  const arrange = () => {
    const wanted = `${state.values.tab} ${state.view.focus} ${state.panels} ${state.config.tabs[state.values.tab]?.rows}`;
    if (wanted !== arranged) place(grid);
    arranged = wanted;
  };
  state.subscribe((names) => {
    if (names.includes("tab")) delete state.view.focus;
    arrange();
  });
  arrange();

  grid.addEventListener("click", ({ target }) => {
    const id = target.closest(".panel")?.dataset.panel;
    const { tool, download: file, export: format } = target.dataset;
    if (tool === "play") clock.toggle();
    if (tool === "enlarge") state.setView("focus", state.view.focus === id ? "" : id);
    if (format) exportPlot(slot(id).plot, `${state.config.page}-${id}`, format);
    if (file) fetchFile(file);
    if (format || file) target.closest("details").open = false;
  });
  clock.subscribe(() => {
    for (const button of grid.querySelectorAll("[data-tool=play]")) {
      button.ariaPressed = String(clock.running);
    }
  });
  const closeMenus = (but) => {
    for (const menu of grid.querySelectorAll(".menu[open]")) menu.open = menu.contains(but);
  };
  addEventListener("click", ({ target }) => closeMenus(target));
  addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || document.querySelector("dialog[open]")) return;
    if (grid.querySelector(".menu[open]")) closeMenus(null);
    else if (state.view.focus) state.setView("focus", "");
  });
}

function place(grid) {
  const tab = state.config.tabs[state.values.tab];
  const panels = [...grid.children];
  const focus = panels.find((panel) => panel.dataset.panel === state.view.focus)?.dataset.panel;
  const own = focus ? [focus] : state.panels;
  const rows = own.length ? rowsOf(own) : tab.rows;
  const ids = rows.join(" ").split(" ");
  const equal = (count) => `repeat(${count}, minmax(0, 1fr))`;
  const shrinkable = (sizes) => sizes.replaceAll(/[\d.]+fr/g, "minmax(0, $&)");
  grid.style.setProperty("--areas", rows.map((row) => `"${row}"`).join(" "));
  grid.style.setProperty("--columns", (!own.length && shrinkable(tab.columns)) || equal(rows[0].split(" ").length));
  grid.style.setProperty("--rows", (!own.length && shrinkable(tab.heights)) || equal(rows.length));
  grid.style.setProperty("--row-count", rows.length);
  for (const panel of panels) {
    panel.hidden = !ids.includes(panel.dataset.panel);
    panel.style.order = ids.indexOf(panel.dataset.panel);
    panel.querySelector("[data-tool=enlarge]").ariaPressed = String(panel.dataset.panel === focus);
  }
}

/** Two columns, in which the first of an odd number of panels is twice as wide. */
function rowsOf(ids) {
  if (ids.length < 3) return [ids.join(" ")];
  const cells = ids.length % 2 ? [ids[0], ...ids] : ids;
  return Array.from({ length: cells.length / 2 }, (_, row) => `${cells[2 * row]} ${cells[2 * row + 1]}`);
}

export async function fetchFile(filename) {
  const path = `_download/${state.config.page}/${filename}?${state.query()}`;
  const { error } = await download(path, filename, () => notify("download", `Preparing ${filename}…`));
  notify("download", error ?? "");
}

// The state in the address bar, in the browser's history, and in the links to other pages.
import { state } from "./state.js";
import { remembered } from "./storage.js";

let timer = null;
let lastWrite = -Infinity;

export function bindAddress() {
  recallPages();
  addEventListener("pageshow", recallPages);
  if (state.config?.detached) return;
  state.onChange = () => {
    clearTimeout(timer);
    // Browsers refuse more than a few rewrites of the URL a second.
    if (state.dragging || performance.now() - lastWrite < 350) timer = setTimeout(write, 100);
    else write();
    lastWrite = performance.now();
  };
  addEventListener("pagehide", () => state.config && !state.view.lesson && remembered(`page ${location.pathname}`, state.query()));
  state.beforeLeap = () => {
    write();
    history.pushState(history.state, "");
  };
  addEventListener("popstate", ({ state: entry }) => entry?.values && state.set(entry.values));
}

function write() {
  clearTimeout(timer);
  history.replaceState({ values: state.values }, "", state.url() + location.hash);
}

/** The bar's links lead to each page as it was left. */
function recallPages() {
  for (const link of document.querySelectorAll(".top nav a:not([aria-current=page])")) {
    link.search = remembered(`page ${link.pathname}`) ?? link.search;
  }
}

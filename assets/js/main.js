// Starts everything once Dash has put a page on screen.
import { bindAddress } from "./address.js";
import { bindCarry } from "./carry.js";
import { clock } from "./clock.js";
import { bindControls, showHints } from "./controls.js";
import { demo, recorded } from "./demo.js";
import { bindEditor } from "./equations/editor.js";
import { startLanes } from "./lanes.js";
import { bindLesson } from "./lesson.js";
import { narrow } from "./narrow.js";
import { notify } from "./notice.js";
import { bindPanels } from "./panels.js";
import { BROWSERS, provide } from "./slots.js";
import { state } from "./state.js";
import { bindTerms } from "./terms.js";
import { applyView, bindToolbar } from "./toolbar.js";
import { bindUploads } from "./uploads.js";

applyView();
addEventListener("error", ({ message }) => notify("script", `Something went wrong in this page: ${message}. Metascope needs ${BROWSERS}.`));

async function start() {
  const main = document.querySelector("main");
  if (!main) return;
  observer.disconnect();
  if (!demo) document.title = `${main.dataset.title} · Metascope`;
  bindToolbar();
  bindTerms();
  const live = document.getElementById("live");
  if (live) state.load(JSON.parse(live.dataset.config));
  bindAddress();
  if (live) await bindLive(live);
  bindLesson();
  if (!live) return;
  startLanes(live);
  if (state.config.plays && !matchMedia("(prefers-reduced-motion: reduce)").matches) clock.toggle();
  if (state.config.problems.length) notify("input", state.config.problems.join(" "));
}

async function bindLive(main) {
  provide("hints", { show: (content) => content && showHints(content.values) });
  bindCarry();
  bindControls(main);
  bindUploads(main);
  bindPanels(main);
  const editor = main.querySelector("#editor");
  if (editor) await bindEditor(editor);
  if (state.config.only) narrow(state.config.only);
  if (demo) state.allowed = recorded;
}

const observer = new MutationObserver(start);
observer.observe(document.body, { childList: true, subtree: true });
start();

// The tools of every page: theme, presentation, pinning and sharing.
import { share } from "./share.js";
import { plots } from "./slots.js";
import { state } from "./state.js";
import { remembered } from "./storage.js";
import { themeChanged } from "./theme.js";

const html = document.documentElement;
const tool = (name) => document.querySelector(`.top [data-tool=${name}]`);

export function applyView() {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  html.dataset.theme = state.view.theme ?? remembered("theme", undefined, true) ?? preferred;
  html.classList.toggle("present", (state.view.present ?? remembered("present")) === "1");
  html.classList.toggle("embed", state.view.embed === "1");
  tool("present")?.setAttribute("aria-pressed", html.classList.contains("present"));
  themeChanged();
}

export function bindToolbar() {
  const choose = (name, text) => {
    remembered(name, text, name === "theme");
    state.setView(name, text);
    applyView();
  };
  tool("theme").onclick = () => choose("theme", html.dataset.theme === "dark" ? "light" : "dark");
  tool("present").onclick = () => choose("present", html.classList.contains("present") ? "" : "1");
  tool("share")?.addEventListener("click", share);
  const pages = tool("pages");
  if (pages) addEventListener("click", ({ target }) => (pages.ariaExpanded = String(target === pages && pages.ariaExpanded === "false")));
  tool("pin").hidden = !document.querySelector(".workspace > #live");
  tool("pin").ariaPressed = "false";
  tool("pin").onclick = () => {
    const pin = tool("pin").ariaPressed === "false";
    tool("pin").ariaPressed = String(pin);
    for (const plot of plots()) plot.pin(pin);
  };
  applyView();
}

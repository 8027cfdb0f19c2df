// The part of the share dialog that saves the page as a demo.
import { make } from "./dom.js";
import { download } from "./download.js";
import { state } from "./state.js";

export function demoForm() {
  const fields = [...document.querySelectorAll(".slider")].filter((each) => !each.closest("[hidden]")).map((each) => each.id.slice("param-".length));
  if (!fields.length) return "";
  const options = () => fields.map((field) => new Option(state.config.parameters[field].label, field));
  const [first, second] = [make("select", {}, ...options()), make("select", {}, new Option("none", ""), ...options())];
  first.value = [state.lastMoved, state.fieldOf(state.values.along)].find((field) => fields.includes(field)) ?? fields[0];
  const size = make("input", { type: "number", min: 4, max: 100, value: 15 });
  const [button, status] = [make("button", { className: "button primary" }, "Save as a demo"), make("span", { className: "help", role: "status" })];
  const about = "One HTML file of this view, in which these sliders work with no server.";
  const choices = make("div", { className: "choices" }, make("label", {}, "Slider", first), make("label", {}, "Second slider", second), make("label", {}, "At most, in MB", size));
  const form = make("div", { className: "demo-form" }, make("h3", {}, "Take it with you"), make("p", { className: "help" }, about), choices, make("p", {}, button, status));
  button.onclick = async () => {
    const sweep = [...new Set([first.value, second.value])].filter(Boolean);
    const query = `${new URL(state.url()).search.slice(1)}&${new URLSearchParams({ _sweep: sweep, _size: size.value })}`;
    button.disabled = true;
    const tell = (share) => (status.textContent = `Computing the frames: ${Math.round(100 * share)}%`);
    const name = `${state.config.page}-demo.html`;
    const saved = await download(`_demo/${state.config.page}?${query}`, name, tell, () => form.isConnected);
    status.textContent = saved.error ?? `Saved ${name}, ${(saved.size / 1e6).toFixed(1)} MB.`;
    button.disabled = false;
  };
  return form;
}

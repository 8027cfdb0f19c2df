// Messages that belong to no panel, one for each topic.
import { make } from "./dom.js";

const shown = new Map();

/** An empty `text` takes the topic's message away. */
export function notify(topic, text) {
  if (shown.get(topic)?.firstChild.textContent === text) return;
  shown.get(topic)?.remove();
  shown.delete(topic);
  if (!text) return;
  const close = make("button", { className: "icon close", ariaLabel: "Dismiss" });
  close.onclick = () => notify(topic, "");
  shown.set(topic, make("p", {}, make("span", {}, text), close));
  document.getElementById("notice")?.append(shown.get(topic));
}

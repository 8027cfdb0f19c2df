// Shows the meaning of a glossary term that is pointed at, touched or focused.
import { make } from "./dom.js";

export function bindTerms() {
  const tip = make("div", { id: "meaning", role: "tooltip", hidden: true });
  document.body.append(tip);
  const show = ({ target }) => {
    const term = target.closest?.(".term");
    tip.hidden = !term;
    if (!term) return;
    tip.textContent = term.dataset.meaning;
    term.setAttribute("aria-describedby", tip.id);
    const { left, top, bottom } = term.getBoundingClientRect();
    const below = bottom + tip.offsetHeight + 8 < innerHeight;
    tip.style.left = `${Math.max(6, Math.min(left, innerWidth - tip.offsetWidth - 6))}px`;
    tip.style.top = `${below ? bottom + 4 : top - tip.offsetHeight - 4}px`;
  };
  addEventListener("pointerover", show);
  addEventListener("focusin", show);
  addEventListener("keydown", ({ key }) => (tip.hidden ||= key === "Escape"));
}

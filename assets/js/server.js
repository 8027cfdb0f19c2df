// Requests to the server that sent this page.
import { demo, replay } from "./demo.js";

export const root = document.documentElement.dataset.root;
/** Names this tab in the header X-Lane, so that its new job can replace its old one. */
export const tabId = Math.random().toString(36).slice(2);

/** Resolves to the JSON body plus `status`, which is 0 if the request was lost, and `delay`, the
 * seconds that it took outside the server. */
export async function ask(path, options = {}) {
  if (demo) return replay(path);
  try {
    const began = performance.now();
    const response = await fetch(root + path, { signal: AbortSignal.timeout?.(20000), ...options });
    const spent = Number(response.headers.get("Server-Timing")?.split("dur=")[1] ?? 0);
    const delay = Math.max(performance.now() - began - spent, 0) / 1000;
    return { ...(await response.json()), status: response.status, delay };
  } catch {
    return { status: 0, error: "The server does not answer." };
  }
}

export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

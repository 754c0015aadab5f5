// The row of tabs. The address names the open one, so that a reload comes back to it.

import { byId } from "./dom.js";

/**
 * @param {(panel: string) => void} shown is called with the id of a panel that has come into sight
 * @returns {(panel: string) => void} opens a panel by its id
 */
export function setUpTabs(shown) {
  const tabs = [...byId("tabs", HTMLElement).querySelectorAll("button")];
  const panels = tabs.map((tab) => tab.getAttribute("aria-controls") ?? "");

  /** @param {number} chosen */
  function open(chosen) {
    tabs.forEach((tab, index) => {
      [tab.ariaSelected, tab.tabIndex] = [String(index === chosen), index === chosen ? 0 : -1];
      byId(panels[index] ?? "", HTMLElement).hidden = index !== chosen;
    });
    history.replaceState(null, "", `#${panels[chosen]}`);
    shown(panels[chosen] ?? "");
  }

  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => open(index));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      open((next + tabs.length) % tabs.length);
      tabs.at(next % tabs.length)?.focus();
    });
  });
  open(Math.max(0, panels.indexOf(location.hash.slice(1))));
  return (panel) => open(panels.indexOf(panel));
}

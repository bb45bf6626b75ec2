// Keeps the page current, and says so when it cannot: an old "safe" must not pass for a new one.
"use strict";

const periodMs = 5000;

async function refresh() {
  try {
    const response = await fetch(location.href, {signal: AbortSignal.timeout(3 * periodMs)});
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    const main = fresh.querySelector("main");
    if (main === null) throw new Error(response.statusText);
    document.body.classList.remove("stale");
    const verdictOf = (page) => page.querySelector(".verdict h1")?.textContent;
    if (!getSelection().isCollapsed && verdictOf(fresh) === verdictOf(document)) return;  // someone is copying from it
    const focused = document.querySelector("a:focus")?.href;
    document.title = fresh.title;
    document.querySelector("main").replaceWith(main);
    [...document.links].find((link) => link.href === focused)?.focus({preventScroll: true});
  } catch {
    document.body.classList.add("stale");
    document.title = "no answer · gridckpt";
  } finally {
    setTimeout(refresh, periodMs);
  }
}

setTimeout(refresh, periodMs);

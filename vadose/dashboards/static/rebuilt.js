// What the views say about results that the service works out in the background.

import { el, notice } from "./dom.js";
import { minute } from "./format.js";

/** Lines on the age of an answer. While a rebuild runs, the page asks again soon. */
export function builtState(page, { built, building, freshness, problems }) {
  if (building) page.updateSoon();
  const when = built && `Worked out at ${minute(built)}.`;
  let line = el(
    "p.quiet",
    {},
    when,
    building ? " Updating…" : freshness !== "current" && " Newer readings follow soon.",
  );
  if (!built) {
    const failed = "This could not be worked out. The service's log says why.";
    line = notice("warn", building ? "Working this out. On a small computer it can take a minute…" : failed);
  } else if (freshness === "settings changed") {
    line = notice("warn", `${when} The settings have changed since, so these figures are being replaced.`);
  }
  return [line, problems.map((problem) => notice("bad", problem))];
}

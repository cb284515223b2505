// The browser's side of browser_storage.py. Items are written one by one, so that other tabs' items are never touched.
const PREFIX = "stap-designer/";

export default function ({ data: bytes, setTriggerValue }) {
  const data = JSON.parse(new TextDecoder().decode(bytes));
  const earlier = window.stapStorage;
  const isNew = earlier?.token !== data.token;
  const tab = (window.stapStorage = isNew ? { token: data.token, applied: {}, wipeCount: 0 } : earlier);
  let items = {};
  let problem = null;
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    if (data.wipe_count > tab.wipeCount) {
      keys.forEach((key) => localStorage.removeItem(key));
      Object.assign(tab, { applied: {}, wipeCount: data.wipe_count });
    } else if (isNew) {
      items = Object.fromEntries(keys.map((key) => [key.slice(PREFIX.length), localStorage.getItem(key)]));
    }
    problem = apply(data.changes, tab.applied);
  } catch {
    problem = "blocked";
  }
  const news = problem === tab.problem ? null : problem;
  Object.assign(tab, { problem, link: data.link });
  // A first visit has nothing to tell, and telling would cost the server another run.
  if (isNew && (Object.keys(items).length || data.isAwaited || news || earlier)) {
    setTriggerValue("answer", { items, problem, earlierToken: earlier?.token, earlierLink: earlier?.link });
  } else if (news) {
    setTriggerValue("problem", news);
  }
}

function apply(changes, applied) {
  let problem = null;
  const removalsFirst = Object.entries(changes).sort(([, a], [, b]) => (a !== null) - (b !== null));
  for (const [key, text] of removalsFirst.filter(([key, text]) => applied[key] !== text)) {
    try {
      text === null ? localStorage.removeItem(PREFIX + key) : localStorage.setItem(PREFIX + key, text);
      applied[key] = text;
    } catch (error) {
      problem = error.name === "QuotaExceededError" ? "full" : "blocked";
    }
  }
  return problem;
}

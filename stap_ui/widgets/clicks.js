// A click acts on what the page shows. A field sends its text only when it loses the focus, and a download, a link or a
// button is as the server last drew it. So a click that follows a change waits until the server has drawn that change.
const ACTIONS = ["stButton", "stDownloadButton", "stFormSubmitButton"].map((id) => `[data-testid="${id}"] button`);
const WAITING = [...ACTIONS, '[data-testid="stSidebarNavLink"]', '[data-testid="stPageLink"] a', ".stap-share"].join();
const PATIENCE_MS = 60_000;
const isConnected = () => document.querySelector('[data-test-connection-state="CONNECTED"]') !== null;

// This runs at the end of every drawing. `data` is the last question that the server had seen when it began.
export default function ({ data, setStateValue }) {
  const isFirst = !window.stapClicks;
  const page = (window.stapClicks ??= { asked: 0, changes: 0, drawnChanges: 0, waiting: [] });
  page.ask = (number) => setStateValue("question", number);
  const answer = Number(new TextDecoder().decode(data));
  page.waiting.filter((each) => each.number <= answer).forEach((each) => each.go());
  if (isFirst) {
    holdClicks(page);
    redrawAfterReconnecting(page);
  }
}

function whenDrawn(page) {
  return new Promise((resolve) => {
    const changes = page.changes;
    const waiter = {
      number: ++page.asked,
      go() {
        page.waiting = page.waiting.filter((each) => each !== waiter);
        page.drawnChanges = Math.max(page.drawnChanges, changes);
        setTimeout(resolve, 50); // for the rest of that drawing to reach the screen
      },
    };
    page.waiting.push(waiter);
    setTimeout(() => page.ask(waiter.number), 20); // after the field has sent its text
    setTimeout(waiter.go, PATIENCE_MS);
  });
}

function holdClicks(page) {
  const isField = (element) => element?.matches("textarea, input[type=text]:not([role=combobox])");
  const isBehind = () => page.changes > page.drawnChanges;
  let isReplaying = false;
  const listen = (name, listener) => document.addEventListener(name, listener, true);

  listen("input", () => page.changes++);

  // The field keeps the focus until the click, or its new drawing could move the button from under the pointer.
  listen("mousedown", (event) => {
    if (isField(document.activeElement) && event.target.closest(WAITING)) event.preventDefault();
  });

  listen("click", (event) => {
    const control = event.target.closest(WAITING);
    if (!control || isReplaying || event.ctrlKey || event.metaKey) return;
    // Sliders, lists and searches change what there is to take away too, so those clicks always ask first.
    const mustWait = isConnected() && (isBehind() || control.matches(`.stap-share, ${ACTIONS[1]}`));
    if (isField(document.activeElement)) document.activeElement.blur();
    const drawn = mustWait ? whenDrawn(page) : Promise.resolve();
    if (control.matches(".stap-share")) return copyLink(control, drawn);
    if (!mustWait) return;
    event.preventDefault();
    event.stopPropagation();
    const alike = () => [...document.querySelectorAll(WAITING)].filter((each) => each.textContent === control.textContent);
    const position = alike().indexOf(control);
    control.classList.add("stap-waiting");
    drawn.then(() => {
      control.classList.remove("stap-waiting");
      isReplaying = true;
      (control.isConnected ? control : alike()[position])?.click();
      isReplaying = false;
    });
  });
}

// The address bar holds the link. A page without HTTPS may not use the clipboard, so there the link is shown.
async function copyLink(button, drawn) {
  button.textContent = "Copying…";
  const link = drawn.then(outerAddress);
  try {
    // Safari lets a page copy only during the click, so it is handed a promise of the text.
    const text = link.then((each) => new Blob([each], { type: "text/plain" }));
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
    button.textContent = "Copied";
  } catch {
    window.prompt("Copy this link", await link);
  }
  setTimeout(() => (button.textContent = "Copy link"), button.textContent === "Copied" ? 2000 : 0);
}

// In a frame, the page around it is the one to share. A host on another site may tell only its site, which is no use.
function outerAddress() {
  let outer = new URL(location);
  try {
    outer = new URL(window.top.location.href);
  } catch {
    const referrer = document.referrer && new URL(document.referrer);
    if (referrer && referrer.origin !== location.origin && referrer.pathname !== "/") outer = referrer;
  }
  const token = new URLSearchParams(location.search).get("s");
  if (token) outer.searchParams.set("s", token);
  return outer.href;
}

// A restarted server knows nothing of this page until it has drawn it once.
function redrawAfterReconnecting(page) {
  const app = document.querySelector("[data-test-connection-state]");
  new MutationObserver(() => {
    if (!isConnected()) return;
    page.changes++;
    whenDrawn(page);
  }).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

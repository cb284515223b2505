// What only the browser can do, and two things that Streamlit does otherwise than its users expect.
export default function () {
  if (window.isPageMended) return;
  window.isPageMended = true;
  copyLinkOnClick();
  closeMenuAfterChoice();
  makeOneStepPerAction();
}

// The address bar always holds the link. A page without HTTPS may not use the clipboard, so there it is shown.
function copyLinkOnClick() {
  document.addEventListener("click", async (event) => {
    const button = event.target.closest(".stap-share");
    if (!button) return;
    try {
      await navigator.clipboard.writeText(location.href);
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy link"), 2000);
    } catch {
      window.prompt("Copy this link", location.href);
    }
  });
}

// On a phone the menu covers the page, and would stay open.
function closeMenuAfterChoice() {
  const button = '[data-testid="stSidebar"][data-collapsed="false"] [data-testid="stSidebarCollapseButton"] button';
  const closeAfter = (chosen) => {
    if (window.innerWidth < 768 && chosen?.closest('[data-testid="stSidebarNavLink"]')) {
      document.querySelector(button)?.click();
    }
  };
  // Streamlit has had the click by now. On a phone that it recognizes, it has closed the menu and the button is gone.
  document.addEventListener("click", (event) => closeAfter(event.target));
  // The menu works before this script arrives. A link clicked by then still has the focus, without the keyboard's ring.
  closeAfter(document.querySelector(":focus:not(:focus-visible)"));
}

// Every change of address would be a step for Back: two for a change of page, and one more when its code arrives.
function makeOneStepPerAction() {
  const push = history.pushState.bind(history);
  const withoutCodes = (url) => url.pathname + (url.searchParams.get("s") ?? "").split(".").slice(0, 2).join(".");
  let hasActed = false;
  for (const action of ["pointerdown", "keydown", "click", "input"]) {
    document.addEventListener(action, () => (hasActed = true), true);
  }
  window.addEventListener("popstate", () => (hasActed = false), true);
  history.pushState = (state, unused, address) => {
    const [from, to] = [new URL(location), new URL(address, location)];
    // A page gets its link only once it is drawn, and by then the user may be typing.
    const isFirstLink = from.pathname === to.pathname && !from.searchParams.has("s");
    if (hasActed && !isFirstLink && withoutCodes(from) !== withoutCodes(to)) {
      hasActed = false;
      push(state, unused, address);
    } else {
      history.replaceState(state, unused, address);
    }
  };
}

// What only the browser can do, and what Streamlit does otherwise than its users expect.
export default function () {
  if (window.isPageMended) return;
  window.isPageMended = true;
  closeMenuAfterChoice();
  makeOneStepPerAction();
  keepTranslatedTextAlive();
  document.addEventListener("click", (event) => event.target.matches(".stap-svg") && saveForPrint(event.target));
}

// Plotly's own download would keep the page's colours, and has the y axis named above the plot.
function saveForPrint(button) {
  const chart = button.closest('[data-testid="stVerticalBlock"]').querySelector(".js-plotly-plot");
  if (!chart) return;
  const layout = structuredClone(chart.layout);
  const axis = { gridcolor: "#e4e4e4", showline: true, linecolor: "black", ticks: "outside" };
  layout.template = { layout: { xaxis: axis, yaxis: axis } };
  layout.paper_bgcolor = layout.plot_bgcolor = "white";
  layout.font = { family: "Helvetica, Arial, sans-serif", color: "black", size: 13 };
  // Streamlit has made the title bold.
  const plain = (title) => ({ text: title?.text?.replace(/<\/?b>/g, ""), font: { size: 14 } });
  layout.xaxis = { ...layout.xaxis, title: plain(layout.xaxis?.title) };
  layout.yaxis = { ...layout.yaxis, title: plain(layout.title) };
  layout.margin = { l: 60, r: 24, t: 28, b: 8 };
  delete layout.title;
  const size = { width: 720, height: Math.max(layout.height ?? 0, 450) };
  window.Plotly.downloadImage({ data: chart.data, layout }, { format: "svg", filename: button.value, ...size });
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

// A browser's translation swaps each text for a <font>, and the page would go on updating the text that is gone.
// So a text is put back before it is changed or moved, and the browser then translates it anew.
function keepTranslatedTextAlive() {
  const standIns = new WeakMap();
  new MutationObserver((records) => {
    for (const { addedNodes, removedNodes, previousSibling } of records) {
      const font = [...addedNodes, previousSibling].find((node) => node?.nodeName === "FONT");
      if (font && removedNodes[0]?.nodeType === Node.TEXT_NODE) standIns.set(removedNodes[0], font);
    }
  }).observe(document.body, { childList: true, subtree: true });
  const restored = (node) => {
    if (node && !node.parentNode) standIns.get(node)?.replaceWith(node);
    return node;
  };
  const { removeChild, insertBefore } = Node.prototype;
  const nodeValue = Object.getOwnPropertyDescriptor(Node.prototype, "nodeValue");
  Object.defineProperty(Text.prototype, "nodeValue", {
    ...nodeValue,
    set(text) {
      nodeValue.set.call(restored(this), text);
    },
  });
  Node.prototype.removeChild = function (node) {
    return removeChild.call(this, restored(node));
  };
  Node.prototype.insertBefore = function (node, next) {
    return insertBefore.call(this, node, restored(next));
  };
}

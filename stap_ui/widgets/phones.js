// On a phone the menu covers the page, and Streamlit leaves it open after a choice.
export default function () {
  if (window.closesMenuAfterChoice) return;
  window.closesMenuAfterChoice = true;
  document.addEventListener("click", (event) => {
    if (window.innerWidth < 768 && event.target.closest('[data-testid="stSidebarNavLink"]')) {
      const close = () => document.querySelector('[data-testid="stSidebar"][data-collapsed="false"] [data-testid="stSidebarCollapseButton"] button')?.click();
      setTimeout(close, 50);
    }
  });
}

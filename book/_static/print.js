// For the PDF: once the maths is set, make every table and formula fit the page.
const LANDSCAPE_GAIN = 261 / 174; // the text widths of print.css

function fitToPage() {
  const width = document.body.clientWidth;
  for (const block of document.querySelectorAll("table, mjx-container[display]")) {
    let fit = width / Math.max(block.scrollWidth, block.offsetWidth);
    const fold = block.closest(".audited, details.folded");
    if (fit < 0.8 && fold) {
      (fold.closest(".audited") ?? fold).classList.add("landscape");
      fit *= LANDSCAPE_GAIN;
    }
    if (fit < 1) block.style.zoom = 0.97 * fit;
  }
}

window.MathJax = {
  options: { ignoreHtmlClass: "mathjax_ignore", processHtmlClass: "math", enableMenu: false },
  startup: { pageReady: () => MathJax.startup.defaultPageReady().then(fitToPage) },
};

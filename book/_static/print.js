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
    // A long, narrow table runs in two columns.
    if (fit > 2.05 && fold && block.rows.length > 30) block.parentElement.style.columns = 2;
    if (fit < 1) block.style.zoom = 0.97 * fit;
  }
}

window.MathJax = {
  options: { ignoreHtmlClass: "mathjax_ignore", processHtmlClass: "math", enableMenu: false },
  chtml: { matchFontHeight: false, scale: 1.1 },
  startup: { pageReady: () => MathJax.startup.defaultPageReady().then(fitToPage) },
};

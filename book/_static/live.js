// JupyterLite needs a web server, so a page from the file system says how to start one.
addEventListener("DOMContentLoaded", () => {
  const offer = document.querySelector(".run-live");
  if (offer && location.protocol === "file:") {
    offer.innerHTML = "To run this notebook in your browser, serve the book with <code>make live</code>.";
  }
});

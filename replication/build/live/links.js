// A notebook's link such as /book/files.html starts at the top of the book. The book may be served
// below any path, so put that path in front.
{
  const book = new URL("../", document.currentScript.src);
  const mend = () => {
    for (const link of document.querySelectorAll('.jp-RenderedMarkdown a[href^="/book/"]')) {
      link.href = new URL(link.getAttribute("href").slice(1), book);
    }
  };
  new MutationObserver(mend).observe(document.documentElement, { childList: true, subtree: true });
}

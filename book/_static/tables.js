// A link to a table opens its fold.
function openLinkedTable() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (target?.classList.contains("audited")) target.querySelector("details")?.setAttribute("open", "");
}
addEventListener("DOMContentLoaded", openLinkedTable);
addEventListener("hashchange", openLinkedTable);

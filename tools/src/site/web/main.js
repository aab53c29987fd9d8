// Shows the page that the address names.

function showPage() {
  const [page, subject] = [byId("page"), subjectAt(location.hash)];
  const hadFocus = page.contains(document.activeElement);
  const missing = location.hash.length > 1 && element("p", { class: "obsolete" }, "These modules have nothing at ", code(location.hash));
  page.replaceChildren(...flat(subject ? pageOf(subject) : [missing, firstPage()]));
  page.scrollTop = 0;
  document.title = subject ? fullName(subject) : "YANG modules";
  if (subject?.sort === "node") reveal(subject.id);
  if (hadFocus) page.focus();
}

startTree();
startSearch();
window.addEventListener("hashchange", showPage);
showPage();

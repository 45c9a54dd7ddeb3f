// The site does not know its address until it is read. This puts it into the install lines, on a page and in a notebook.
(() => {
  const SITE = "THE-COURSE-SITE/";
  const root = new URL("..", document.currentScript.src);
  // Nothing is left that a shell, IPython or a Python string would read as its own.
  const address = root.href.replace(/[!$'"`&();\\{}]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  const isLocal = root.protocol === "file:" || ["localhost", "127.0.0.1", "[::1]"].includes(root.hostname);

  function fillInInstallLines() {
    for (const block of document.querySelectorAll(".qt-install pre")) {
      const wheel = block.textContent.match(/THE-COURSE-SITE\/(\S+\.whl)/)?.[1];
      block.textContent = block.textContent.replaceAll(SITE, address);
      const link = block.closest("section").querySelector(".qt-wheel");
      if (wheel && link) {
        const words = link.textContent;
        link.replaceChildren(Object.assign(document.createElement("a"), { href: address + wheel, textContent: words }));
      }
    }
    for (const note of document.querySelectorAll(".qt-if-local")) note.classList.toggle("qt-shown", isLocal);
  }

  function save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  function downloadNotebook(event) {
    const link = event.target.closest?.('a[download][href$=".ipynb"]');
    if (!link) return;
    event.preventDefault();
    const name = decodeURIComponent(link.pathname.split("/").at(-1));
    const script = Object.assign(document.createElement("script"), { src: `${link.href}.js` });
    script.onload = () => {
      const file = new Blob([script.notebook.replaceAll(SITE, address)], { type: "application/x-ipynb+json" });
      save(URL.createObjectURL(file), name);
    };
    script.onerror = () => save(link.href, name);
    document.head.append(script);
  }

  document.addEventListener("DOMContentLoaded", fillInInstallLines);
  document.addEventListener("click", downloadNotebook);
})();

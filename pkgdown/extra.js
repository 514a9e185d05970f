// The README links to the vignettes' sources, which on the site are articles.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll('a[href^="vignettes/"]')) {
    link.href = link.getAttribute("href").replace(/^vignettes\/(.*)\.Rmd$/, "articles/$1.html");
  }
});

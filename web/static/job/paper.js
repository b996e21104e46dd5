// Shrinks the printed report until it fits one page, of A4 or of Letter.
const WIDTH = "186mm", HEIGHT_PIXELS = 950, SMALLEST = 0.6;

addEventListener("beforeprint", () => {
  // The browser has not yet laid out the paper, so the screen briefly stands in for it.
  const look = document.querySelector("link[media=print]"), { style } = document.body, scrolled = scrollY;
  style.removeProperty("--paper-zoom");
  [look.media, style.width] = ["all", WIDTH];
  const zoom = Math.max(SMALLEST, Math.min(1, HEIGHT_PIXELS / document.body.scrollHeight));
  [look.media, style.width] = ["print", ""];
  scrollTo(scrollX, scrolled);
  style.setProperty("--paper-zoom", zoom);
});

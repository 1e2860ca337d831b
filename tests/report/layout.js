// Lays out each of `cases` in a frame of its width, and prints what overflows or overlaps.
function overflows(page, width) {
  const found = [];
  if (page.documentElement.scrollWidth > width) found.push("the page is too wide");
  for (const part of page.querySelectorAll(".scroll, .cards section")) {
    // On a phone, a table of statistics may scroll sideways.
    const heading = [...page.querySelectorAll("h2")].pop();
    const mayScroll = width < 500 && heading.compareDocumentPosition(part) & 4;
    if (!mayScroll && part.scrollWidth > part.clientWidth + 1)
      found.push(`too wide: ${part.textContent.slice(0, 60)}`);
  }
  return found;
}

function overlaps(page, image) {
  const bytes = Uint8Array.from(atob(image.src.split(",")[1]), (c) => c.charCodeAt(0));
  const holder = page.body.appendChild(page.createElement("div"));
  holder.innerHTML = new TextDecoder().decode(bytes);
  const whole = holder.querySelector("svg").getBoundingClientRect();
  const labels = [...holder.querySelectorAll("text")].filter((x) => x.textContent.trim());
  const found = [];
  labels.forEach((label, i) => {
    const a = label.getBoundingClientRect();
    if (Math.max(whole.left - a.left, a.right - whole.right, whole.top - a.top) > 2)
      found.push(`cut off in "${image.alt}": ${label.textContent}`);
    for (const other of labels.slice(0, i)) {
      const b = other.getBoundingClientRect();
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      // A line's box is taller than its letters.
      if (across > 1 && down > 4)
        found.push(`overlap in "${image.alt}": ${label.textContent}, ${other.textContent}`);
    }
  });
  holder.remove();
  return found;
}

const faults = new Set();
for (const [width, html] of cases) {
  const frame = document.body.appendChild(document.createElement("iframe"));
  frame.style = `width: ${width}px; height: 800px; border: 0`;
  const page = frame.contentDocument;
  page.write(html);
  page.close();
  page.querySelectorAll("details").forEach((folded) => (folded.open = true));
  overflows(page, width).forEach((fault) => faults.add(`at ${width}px, ${fault}`));
  [...page.images].forEach((image) => overlaps(page, image).forEach((x) => faults.add(x)));
}
document.body.textContent = `FAULTS${JSON.stringify([...faults])}END`;

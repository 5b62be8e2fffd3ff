// The verdict map tells of the square that is pointed at, tapped or reached by the arrow keys.
// replication/report/verdict_map.py makes the data.
class VerdictMap {
  // How far from a square a pointer may be, in squares. A finger is far wider than one.
  static REACH = { mouse: 0.75, touch: 3 };
  static ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  constructor(figure, data) {
    this.data = data;
    this.squares = data.squares.map(([x, y, table, printed, ours, ...words]) => {
      const [row, column, badge, reason] = words.map(index => data.texts[index]);
      return { x, y, table, printed, ours, row, column, badge, reason };
    });
    this.chosen = null;

    this.image = figure.querySelector("img");
    this.box = document.createElement("div");
    this.box.className = "verdict-map";
    this.box.innerHTML = `<div class="marker" hidden></div>
      <div class="card tex2jax_ignore mathjax_ignore" aria-live="polite" hidden></div>`;
    [this.marker, this.card] = this.box.children;
    this.image.replaceWith(this.box);
    this.box.prepend(this.image);
    this.image.tabIndex = 0;

    const hint = document.createElement("p");
    hint.className = "key map-hint";
    hint.textContent = "Point at a square or tap it to see its number. The arrow keys work too.";
    this.box.before(hint);
    this.listen();
  }

  listen() {
    let isMouse = false;
    this.image.addEventListener("pointerdown", event => (isMouse = event.pointerType === "mouse"));
    this.image.addEventListener("pointermove", event => {
      if (event.pointerType === "mouse") this.show(this.under(event, VerdictMap.REACH.mouse), true);
    });
    this.box.addEventListener("pointerleave", event => {
      if (event.pointerType === "mouse") this.show(null);
    });
    // A mouse has shown the card already, so its click goes on to the table.
    this.image.addEventListener("click", event => {
      if (isMouse) this.follow();
      else this.show(this.under(event, VerdictMap.REACH.touch));
    });
    document.addEventListener("click", event => {
      if (event.target !== this.image) this.show(null);
    });
    this.box.addEventListener("focusout", event => {
      if (event.relatedTarget && !this.box.contains(event.relatedTarget)) this.show(null);
    });
    this.image.addEventListener("keydown", event => this.press(event));
  }

  press(event) {
    const arrow = VerdictMap.ARROWS[event.key];
    if (arrow) {
      this.show(this.chosen ? this.nextTo(this.chosen, ...arrow) : this.squares[0]);
      this.card.scrollIntoView({ block: "nearest" });
    } else if (event.key === "Enter") this.follow();
    else if (event.key === "Escape") this.show(null);
    else return;
    event.preventDefault();
    // The theme would turn the page at a left or right arrow.
    event.stopPropagation();
  }

  follow() {
    this.card.querySelector("a")?.click();
  }

  // The square with the least distance, if that is below the limit.
  nearest(distance, limit = Infinity) {
    let best = null;
    for (const square of this.squares) {
      const own = distance(square);
      if (own < limit) [best, limit] = [square, own];
    }
    return best;
  }

  under(event, reach) {
    const { origin, step } = this.data;
    const area = this.image.getBoundingClientRect();
    const x = ((event.clientX - area.left) / area.width - origin[0]) / step[0];
    const y = ((event.clientY - area.top) / area.height - origin[1]) / step[1];
    return this.nearest(square => Math.hypot(square.x + 0.5 - x, square.y + 0.5 - y), reach);
  }

  // The next square in a direction, across the gaps between tables, and straight on if it can be.
  nextTo(from, right, down) {
    const distance = square => {
      const along = (square.x - from.x) * right + (square.y - from.y) * down;
      const aside = Math.abs((square.x - from.x) * down + (square.y - from.y) * right);
      return along > 0 ? along + 3 * aside : Infinity;
    };
    return this.nearest(distance) ?? from;
  }

  show(square, followsMouse = false) {
    this.chosen = square;
    this.marker.hidden = this.card.hidden = !square;
    this.image.style.cursor = square ? "pointer" : "";
    this.card.replaceChildren();
    if (!square) return;

    const { origin, step } = this.data;
    const percent = share => `${100 * share}%`;
    const top = origin[1] + square.y * step[1];
    this.marker.style.left = percent(origin[0] + square.x * step[0]);
    this.marker.style.top = percent(top);
    this.marker.style.width = percent(step[0]);
    this.marker.style.height = percent(step[1]);
    this.describe(square);
    // Under a moving mouse, the card must not hide the squares from the pointer.
    this.card.classList.toggle("follows-mouse", followsMouse);
    this.card.style.top = percent(top);
    const room = innerHeight - this.marker.getBoundingClientRect().bottom;
    this.card.classList.toggle("above", room < this.card.offsetHeight + 30);
  }

  describe(square) {
    this.card.innerHTML = `<p class="place"></p>
      <p>Printed <b class="printed"></b>, ours <b class="ours"></b> ${square.badge}</p>
      <p class="reason"></p><p><a></a></p>`;
    const write = (selector, text) => (this.card.querySelector(selector).textContent = text);
    write(".place", `${square.row}; ${square.column}`.replaceAll(" | ", ", "));
    write(".printed", square.printed);
    write(".ours", square.ours === "–" ? "has no value" : square.ours);
    write(".reason", square.reason || "within the tolerance");
    write("a", `Go to Table ${square.table}`);
    this.card.querySelector("a").href = `#${this.data.anchors[square.table]}`;
  }
}

addEventListener("DOMContentLoaded", () => {
  for (const script of document.querySelectorAll('script[data-controls="map"]')) {
    new VerdictMap(document.getElementById(script.dataset.figure), JSON.parse(script.textContent));
  }
});

// The ledger as a table that can be searched. replication/build/explorer.py writes LEDGER, and
// DATATABLES_MODULE, which is the text of the table library.
async function showLedger() {
  // A page from the file system may import a module only from its own memory.
  const source = new Blob([DATATABLES_MODULE], { type: "text/javascript" });
  const { default: DataTable } = await import(URL.createObjectURL(source));

  const rows = LEDGER.rows.map(([paper, table, row, column, printed, ours, grade, reason]) => (
    { paper, table, row, column, printed, ours, grade, reason: LEDGER.reasons[reason] }
  ));
  const text = DataTable.util.escapeHtml;
  // A cell has markup only where it is shown, and is searched and sorted by its plain text.
  const column = (title, className, plain, markup = row => text(plain(row))) => ({
    title,
    className,
    data: (row, use) => (use === "display" ? markup(row) : plain(row)),
  });
  const place = row => `${LEDGER.papers[row.paper]}, Table ${row.table}`;
  const link = row => `<a href="${LEDGER.links[row.paper][row.table]}">${text(place(row))}</a>`;
  const labels = row => `${row.row}; ${row.column}`.replaceAll(" | ", ", ");
  const verdict = row => LEDGER.grades[row.grade];
  const sortedAsNumber = { type: "ledger-number" };
  DataTable.ext.type.order["ledger-number-pre"] = value => {
    const number = parseFloat(value);
    return isNaN(number) ? -Infinity : number;
  };

  const table = new DataTable("#ledger", {
    data: rows,
    columns: [
      { ...column("Number", "place", row => `${place(row)} ${labels(row)}`,
        row => `${link(row)}<br>${text(labels(row))}`), type: "string" },
      { ...column("Printed", "printed", row => row.printed), ...sortedAsNumber },
      { ...column("Ours", "ours", row => row.ours), ...sortedAsNumber },
      { ...column("Verdict", "why", row => `${verdict(row).name} ${row.reason}`,
        row => `${verdict(row).badge} <small>${text(row.reason)}</small>`), type: "string" },
    ],
    order: [],
    pageLength: 25,
    autoWidth: false,
    layout: { topStart: "info", topEnd: null, bottomStart: "pageLength" },
    language: {
      entries: { _: "numbers", 1: "number" },
      info: "_START_ to _END_ of _TOTAL_ _ENTRIES-TOTAL_",
      infoEmpty: "No numbers",
      infoFiltered: "(of _MAX_ in all)",
      zeroRecords: "No number matches.",
    },
  });
  connectFilters(table, document.getElementById("ledger-filters"));
}

// The choices are also in the page's address, so that a selection can be linked to.
function connectFilters(table, form) {
  const { paper, table: number, verdict, search } = form.elements;
  const offer = (select, choices) => {
    const chosen = select.value;
    select.replaceChildren(new Option("All", ""), ...choices.map(([value, name]) => new Option(name, value)));
    choose(select, chosen);
  };
  const choose = (select, value) => {
    select.value = [...select.options].some(option => option.value === value) ? value : "";
  };
  const offerTables = () => {
    const links = paper.value ? [LEDGER.links[paper.value]] : Object.values(LEDGER.links);
    const numbers = [...new Set(links.flatMap(Object.keys))].sort((a, b) => a - b);
    offer(number, numbers.map(one => [one, `Table ${one}`]));
  };
  const allows = (select, value) => !select.value || select.value === value;
  table.search.fixed("choices", (_, row) => (
    allows(paper, row.paper) && allows(number, row.table) && allows(verdict, row.grade)
  ));
  // Labels are shown with a plain minus, and a pasted number may have a typographic one.
  const draw = () => table.search(search.value.replaceAll("−", "-")).draw();

  const asked = new URLSearchParams(location.search);
  offer(paper, Object.entries(LEDGER.papers));
  offer(verdict, Object.entries(LEDGER.grades).map(([grade, { name }]) => [grade, name]));
  choose(paper, asked.get("paper"));
  choose(verdict, asked.get("verdict"));
  offerTables();
  choose(number, asked.get("table"));
  search.value = asked.get("search") ?? "";
  draw();

  form.addEventListener("submit", event => event.preventDefault());
  form.addEventListener("input", event => {
    if (event.target === paper) offerTables();
    draw();
    const chosen = [...new FormData(form)].filter(([, value]) => value);
    history.replaceState(null, "", `?${new URLSearchParams(chosen)}`);
  });
  form.hidden = false;
}

showLedger();

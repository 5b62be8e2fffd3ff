from replication.text.html_tables import heading_row, plain_table, table_row


def test_cells_and_headings_are_text_and_never_markup():
    head = table_row(["<b>", "why"], "th", prose_columns=[1])
    body = heading_row("a & b", 2) + table_row(["1", '"x"'])
    assert plain_table(head, body) == (
        '<table class="plain"><thead><tr><th>&lt;b&gt;</th><th class="words">why</th></tr></thead>'
        '<tbody><tr><th colspan="2" style="text-align:left">a &amp; b</th></tr>'
        "<tr><td>1</td><td>&quot;x&quot;</td></tr></tbody></table>"
    )

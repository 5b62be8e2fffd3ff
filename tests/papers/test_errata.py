from replication.papers.errata import Erratum, errata_list


def test_an_inference_is_never_labelled_correct():
    inferred = Erratum("n", "Table 1", "n = 200", "", "It fits.", inference="n = 150")
    source = errata_list("paper", [inferred]).source
    assert "*Our inference:* n = 150" in source
    assert "Correct" not in source


def test_small_misprints_share_one_entry_and_keep_their_anchors():
    errata = [
        Erratum("sign", "Equation (1)", "+", "−", "SymPy.", is_small=True),
        Erratum("theorem", "Theorem 1", "always", "sometimes", "A counterexample."),
        Erratum("index", "Equation (2)", "i", "j", "SymPy.", is_small=True),
    ]
    theorem, small = errata_list("paper", errata).source.split("\n\n- ")
    assert "A counterexample." in theorem.split("<summary>Evidence</summary>")[1]
    assert 'id="paper-erratum-theorem"' in theorem
    assert 'id="paper-erratum-sign"' in small
    assert 'id="paper-erratum-index"' in small
